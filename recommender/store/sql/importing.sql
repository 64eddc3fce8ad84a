-- name: open_dataset
-- The row stays locked, so imports into one dataset take turns.
insert into recommender.datasets (name) values (%(dataset)s)
on conflict (name) do update set imported_at = now();

-- name: create_staging
create temporary table staged_plays (
    line bigint, file integer, "user" text, session text, position bigint, time timestamptz, item text
) on commit drop;
create temporary table staged_items (
    line bigint, file integer, item text, title text, attributes jsonb
) on commit drop;
create temporary table staged_edges (
    line bigint, file integer, source text, target text, weight double precision
) on commit drop;
create temporary table staged_sessions (
    id bigint, is_new boolean, user_key text, session_key text,
    is_log boolean, spans_files boolean, first_line bigint
) on commit drop;

-- name: analyze_staging
analyze pg_temp.staged_plays, pg_temp.staged_items, pg_temp.staged_edges;

-- name: match_sessions
-- A log is timed plays with no positions: it grows. Any other session is replaced whole.
with named as (
    select coalesce("user", '') as user_key, coalesce(session, '') as session_key,
           bool_and(time is not null and position is null) as is_log,
           min(file) < max(file) as spans_files, min(line) as first_line
    from pg_temp.staged_plays
    group by 1, 2
),
added as (
    insert into recommender.sessions (dataset, user_key, session_key)
    select %(dataset)s, user_key, session_key from named
    order by first_line  -- the plays then join their index at its end, not all over it
    on conflict do nothing
    returning id, user_key, session_key
)
insert into pg_temp.staged_sessions
select id, true, named.*
from added join named using (user_key, session_key)
union all
select id, false, named.*
from recommender.sessions join named using (user_key, session_key)
where dataset = %(dataset)s;

-- name: analyze_sessions
analyze pg_temp.staged_sessions;

-- name: count_sessions
select count(*) filter (where not is_log and not spans_files),
       count(*) filter (where not is_log and spans_files),
       count(*) filter (where is_log),
       count(*) filter (where not is_log and not is_new)
from pg_temp.staged_sessions;

-- name: find_endangered_log
-- Logged plays add up over many imports, so no one file could bring them back.
with logged as materialized (
    select distinct user_key, session_key, id, item
    from recommender.session_items join pg_temp.staged_sessions on id = session_id
    where position is null and not is_new and not is_log
)
select user_key, session_key
from logged
where not exists (select from pg_temp.matched_plays where id = logged.id and item = logged.item)
order by 1, 2
limit 1;

-- name: empty_replaced_sessions
delete from recommender.session_items
where session_id in (select id from pg_temp.staged_sessions where not is_new and not is_log);

-- name: match_plays
-- Lines stand in for missing positions: they keep the file's order, and need no sort.
create temporary view matched_plays as
select id, is_log, spans_files, coalesce(position, line - first_line + 1) as position, time, item
from pg_temp.staged_plays
join pg_temp.staged_sessions
  on user_key = coalesce("user", '') and session_key = coalesce(session, '');

-- name: add_whole_playlists
insert into recommender.session_items (session_id, position, played_at, item)
select id, position, time, item from pg_temp.matched_plays where not is_log and not spans_files;

-- name: add_split_playlists
-- Files may overlap.
insert into recommender.session_items (session_id, position, played_at, item)
select distinct id, position, time, item from pg_temp.matched_plays where not is_log and spans_files;

-- name: remove_plays_now_timed
-- A file that was first read without its times must not count twice.
with untimed as (
    select distinct session_id as id from recommender.session_items
    where played_at is null
      and session_id in (select id from pg_temp.staged_sessions where is_log and not is_new)
)
delete from recommender.session_items
where played_at is null
  and exists (select from untimed)
  and (session_id, item) in (select id, item from pg_temp.matched_plays join untimed using (id));

-- name: add_to_logs
insert into recommender.session_items (session_id, played_at, item)
select id, time, item from pg_temp.matched_plays where is_log
except
select session_id, played_at, item
from recommender.session_items
where session_id in (select id from pg_temp.staged_sessions where is_log and not is_new);

-- name: merge_items
-- The last title and the last value of each attribute win; a blank never erases one.
with titles as (
    select distinct on (item) item, title
    from pg_temp.staged_items
    order by item, title is null, line desc
),
attributes as (
    select item, jsonb_object_agg(key, value order by line) as attributes
    from pg_temp.staged_items, jsonb_each(attributes)
    group by item
)
insert into recommender.items as stored (dataset, item, title, attributes)
select %(dataset)s, item, title, coalesce(attributes, '{}')
from titles left join attributes using (item)
on conflict (dataset, item) do update
set title = coalesce(excluded.title, stored.title),
    attributes = stored.attributes || excluded.attributes
where (stored.title, stored.attributes) is distinct from
      (coalesce(excluded.title, stored.title), stored.attributes || excluded.attributes);

-- name: remove_replaced_edges
delete from recommender.dataset_edges
where dataset = %(dataset)s
  and (source, target) in (select source, target from pg_temp.staged_edges);

-- name: add_edges
-- Parallel edges stay: which is the best depends on the job's objective.
insert into recommender.dataset_edges (dataset, source, target, weight)
select distinct %(dataset)s, source, target, weight from pg_temp.staged_edges;

-- name: analyze_imported
analyze (skip_locked)
    recommender.items, recommender.sessions, recommender.session_items, recommender.dataset_edges;
