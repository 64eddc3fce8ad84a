-- name: create_tables
create temporary table renamed (old text, new text) on commit drop;
create temporary table same_song (old text, new text) on commit drop;
create temporary table twins ("user" text, time timestamptz, item text) on commit drop;

-- name: analyze
analyze pg_temp.renamed, pg_temp.same_song, pg_temp.twins;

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
     twins as (update pg_temp.twins set item = new from pg_temp.renamed where item = old)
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

-- name: create_exact_plays
-- The minute and the song of each stored play that came with an id and its second.
create temporary table exact_plays on commit drop as
select date_trunc('minute', played_at) as time, coalesce(new, item) as item
from recommender.sessions
join recommender.session_items on session_id = id
left join pg_temp.same_song on old = item
where dataset = %(dataset)s and session_key = '' and starts_with(item, 'spotify:track:')
  and (played_at <> date_trunc('minute', played_at) or new is not null or user_key <> '');

-- name: drop_rounded_twins
-- A play known to the minute gives way to the same one known to the second, staged or stored.
delete from pg_temp.staged_plays
where is_rounded and "user" is null
  and (time, item) in (select time, item from pg_temp.twins union table pg_temp.exact_plays);

-- name: remove_stored_twins
delete from recommender.session_items using recommender.sessions
where dataset = %(dataset)s and session_id = id and session_key = '' and position is null
  and (user_key, played_at, item) in (
      select coalesce("user", ''), time, item from pg_temp.twins
      except
      select coalesce("user", ''), time, item from pg_temp.staged_plays
  );

-- name: remove_emptied_logs
delete from recommender.sessions
where dataset = %(dataset)s and session_key = ''
  and not exists (select from recommender.session_items where session_id = id);
