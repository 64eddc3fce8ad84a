-- name: has_sessions
select exists (select from recommender.sessions where dataset = %(dataset)s);

-- name: attribute_names
select distinct jsonb_object_keys(attributes) from recommender.items where dataset = %(dataset)s;

-- name: create_staging
create temporary table staged_plays (
    line bigint, file integer, "user" text, session text, position bigint, time timestamptz, item text,
    turn bigint,  -- the order among plays of one time, if it is not that of the lines
    is_rounded boolean
) on commit drop;
create temporary table staged_items (
    line bigint, file integer, item text, title text, attributes jsonb
) on commit drop;
create temporary table staged_edges (
    line bigint, file integer, source text, target text, weight double precision
) on commit drop;
create temporary table staged_sessions (
    id bigint, is_new boolean, user_key text, session_key text,
    is_log boolean, spans_files boolean, first_line bigint, plays bigint
) on commit drop;

-- name: analyze_staging
analyze pg_temp.staged_plays, pg_temp.staged_items, pg_temp.staged_edges;

-- name: match_sessions
-- A log is timed plays with no positions: it grows. Any other session is replaced whole.
with named as (
    select coalesce("user", '') as user_key, coalesce(session, '') as session_key,
           bool_and(time is not null and position is null) as is_log,
           min(file) < max(file) as spans_files, min(line) as first_line, count(*) as plays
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
       count(*) filter (where not is_log and not is_new),
       count(*) filter (where is_log and not is_new),
       coalesce(sum(plays) filter (where not is_log and spans_files), 0),
       coalesce(sum(plays) filter (where is_log), 0)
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
select id, is_log, spans_files, coalesce(position, line - first_line + 1) as position, time, item,
       coalesce(turn, line) as turn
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

-- name: compare_logs
-- Each distinct play of the logs, with its turn if it is staged and its id if it is stored. A
-- grouping and not a join: with the view's size unknown, a join can be planned as a nested loop.
create temporary view logged_plays as
select id, time, item, min(turn) as turn, count(turn) as copies, min(play_id) as play_id
from (
    select id, time, item collate "C", turn, null::bigint as play_id
    from pg_temp.matched_plays where is_log
    union all
    select session_id, played_at, item, null, play_id
    from recommender.session_items
    where session_id in (select id from pg_temp.staged_sessions where is_log and not is_new)
) as plays
group by 1, 2, 3;

-- name: remove_misordered_plays
-- Plays of one time that the files have all of, in another order. They are then added anew.
delete from recommender.session_items
where position is null and (session_id, play_id) in (
    select id, unnest(array_agg(play_id))
    from pg_temp.logged_plays
    where play_id is not null
    group by id, time
    having count(*) > 1 and count(turn) = count(*)
       and array_agg(item order by turn) <> array_agg(item order by play_id)
);

-- name: add_to_logs
-- Plays of one time are in the order of their ids, so they are added in the files' order.
with plays as (select * from pg_temp.logged_plays where play_id is null or copies > 1),
added as (
    insert into recommender.session_items (session_id, played_at, item)
    select id, time, item from plays where play_id is null order by id, time, turn
)
select count(*) filter (where play_id is null), coalesce(sum(copies - 1), 0) from plays;

-- name: fill_new_logs
-- The same, but quicker, where nothing is stored yet.
insert into recommender.session_items (session_id, played_at, item)
select id, time, item collate "C" from pg_temp.matched_plays where is_log
group by 1, 2, 3
order by id, time, min(turn);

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
),
merged as (
    insert into recommender.items as stored (dataset, item, title, attributes)
    select %(dataset)s, item, title, coalesce(attributes, '{}')
    from titles left join attributes using (item)
    on conflict (dataset, item) do update
    set title = coalesce(excluded.title, stored.title),
        attributes = stored.attributes || excluded.attributes
    where (stored.title, stored.attributes) is distinct from
          (coalesce(excluded.title, stored.title), stored.attributes || excluded.attributes)
    returning 1
)
select count(*),
       (select count(*) from pg_temp.staged_items where line >= 0) - (select count(*) from titles)
from merged;

-- name: remove_replaced_edges
delete from recommender.dataset_edges
where dataset = %(dataset)s
  and (source, target) in (select source, target from pg_temp.staged_edges);

-- name: add_edges
-- Parallel edges stay: which is the best depends on the job's objective.
with added as (
    insert into recommender.dataset_edges (dataset, source, target, weight)
    select distinct %(dataset)s, source, target, weight from pg_temp.staged_edges
    returning 1
)
select count(*), (select count(*) from pg_temp.staged_edges) - count(*) from added;

-- name: analyze_imported
analyze (skip_locked)
    recommender.items, recommender.sessions, recommender.session_items, recommender.dataset_edges;
