-- name: create_tables
create temporary table renamed (old text, new text) on commit drop;
create temporary table same_song (old text, new text) on commit drop;
create temporary table former_plays (
    "user" text, session text, time timestamptz, item text
) on commit drop;
create temporary table removed_plays (session_id bigint, item text) on commit drop;

-- name: analyze
analyze pg_temp.renamed, pg_temp.same_song, pg_temp.former_plays;

-- name: named_items
select item from recommender.items where dataset = {dataset} and strpos(item, ' - ') > 0;

-- name: identified_items
select item, attributes ->> 'artist', title
from recommender.items
where dataset = {dataset} and starts_with(item, 'spotify:track:') and title is not null
order by item;

-- name: logged_items
select distinct item
from recommender.sessions join recommender.session_items on session_id = id
where dataset = {dataset} and session_key = '' and played_at is not null;

-- name: rename_staged
with plays as (update pg_temp.staged_plays set item = new from pg_temp.renamed where item = old),
     former as (update pg_temp.former_plays set item = new from pg_temp.renamed where item = old)
update pg_temp.staged_items set item = new from pg_temp.renamed where item = old;

-- name: rename_items
-- Their attributes are merged again, before the files' own. The new key has its title and artist.
with removed as (
    delete from recommender.items using pg_temp.renamed
    where dataset = %(dataset)s and item = old
    returning new, attributes
)
insert into pg_temp.staged_items (line, item, attributes)
select -1, new, attributes - 'artist' from removed;

-- name: rename_edges
update recommender.dataset_edges
set source = coalesce((select new from pg_temp.renamed where old = source), source),
    target = coalesce((select new from pg_temp.renamed where old = target), target)
where dataset = %(dataset)s
  and (source in (select old from pg_temp.renamed) or target in (select old from pg_temp.renamed));

-- name: rename_plays
update recommender.session_items set item = new
from pg_temp.renamed, recommender.sessions
where dataset = %(dataset)s and session_id = id and item = old;

-- name: remove_doubled_plays
-- Two spellings at one time in a log are one play.
delete from recommender.session_items
where (session_id, play_id) in (
    select session_id, play_id
    from (
        select session_id, play_id,
               row_number() over (partition by session_id, played_at, item order by play_id) as copy
        from recommender.sessions join recommender.session_items on session_id = id
        where dataset = %(dataset)s and position is null
          and item in (select new from pg_temp.renamed)
    ) as plays
    where copy > 1
);

-- name: drop_rounded_twins
-- A play known to the minute gives way to the same one known to the second, staged or stored.
with exact as (
    select time, item from pg_temp.former_plays
    union
    select date_trunc('minute', played_at), coalesce(new, item)
    from recommender.sessions
    join recommender.session_items on session_id = id
    left join pg_temp.same_song on old = item
    where dataset = %(dataset)s and session_key = '' and starts_with(item, 'spotify:track:')
      and (played_at <> date_trunc('minute', played_at) or new is not null or user_key <> '')
)
delete from pg_temp.staged_plays as staged using exact
where is_rounded and "user" is null and (staged.time, staged.item) = (exact.time, exact.item);

-- name: remove_former_sessions
-- The name alone could be another file's, so most of its plays must be of these rows too.
with candidates as (
    select id, user_key = '' and session_key = any (%(sessions)s) as is_named
    from recommender.sessions
    where dataset = %(dataset)s and id not in (select id from pg_temp.new_playlists)
      and (session_key = any (%(sessions)s) or starts_with(session_key, '{"'))
),
known as (
    select item from pg_temp.staged_plays where exists (select from candidates)
    union
    select item from pg_temp.former_plays where exists (select from candidates)
),
former as (
    select id
    from candidates
    join recommender.session_items on session_id = id
    left join known using (item)
    group by id
    having count(played_at) = 0
       and 2 * count(*) filter (where known.item is not null or is_named and item ~ '^\[?\{"|::.*::')
           > count(*)
),
removed as (
    delete from recommender.session_items using former where session_id = id
    returning session_id, item
)
insert into pg_temp.removed_plays select * from removed;

-- name: remove_former_plays
-- Under the former key, with the time or without; or with a piece of JSON for any of its keys.
with stored as (
    select session_id, play_id, user_key, session_key, played_at as time, item
    from recommender.sessions join recommender.session_items on session_id = id
    where dataset = %(dataset)s
      and (session_key in (select coalesce(session, '') from pg_temp.former_plays)
           or starts_with(session_key, '{"'))
),
former as (
    select coalesce("user", '') as user_key, coalesce(session, '') as session_key, time, item
    from pg_temp.former_plays
),
outdated as (
    select stored.* from stored join former using (user_key, session_key, time, item)
    union
    select * from stored
    where time is null
      and (user_key, session_key, item) in (select user_key, session_key, item from former)
    union
    select * from stored
    where item ~ '(^| - )\[?\{"'
      and (user_key, session_key, time) in (select user_key, session_key, time from former)
    union
    select * from stored
    where (starts_with(user_key, '{"') or starts_with(session_key, '{"'))
      and time in (select time from former)
),
removed as (
    delete from recommender.session_items as plays using outdated
    where (plays.session_id, plays.play_id) = (outdated.session_id, outdated.play_id)
      and not exists (
          select from pg_temp.staged_plays as staged
          where (coalesce("user", ''), coalesce(session, ''), staged.time, staged.item)
              = (user_key, session_key, outdated.time, outdated.item)
      )
    returning plays.session_id, plays.item
)
insert into pg_temp.removed_plays select * from removed;

-- name: remove_unplayed_items
delete from recommender.items
where dataset = %(dataset)s and item in (
    select item from pg_temp.removed_plays
    except
    select item from recommender.sessions join recommender.session_items on session_id = id
    where dataset = %(dataset)s
);

-- name: remove_emptied_sessions
delete from recommender.sessions
where id in (select session_id from pg_temp.removed_plays)
  and not exists (select from recommender.session_items where session_id = id);

-- name: remove_attributes
update recommender.items set attributes = attributes - %(attributes)s::text[]
where dataset = %(dataset)s and attributes ?| %(attributes)s::text[];
