-- name: other_session
-- A session that the files do not replace, under a key that another reading of them would give:
-- a file's name, a piece of JSON, or a name that kept its quotes.
select format('the session %%L', left(user_key || session_key, 60))
from recommender.sessions
where dataset = %(dataset)s
  and id not in (select id from pg_temp.staged_sessions union select id from pg_temp.new_playlists)
  and (session_key = any (%(files)s) or starts_with(user_key, '{"') or starts_with(session_key, '{"')
       or session_key in (select '"' || session_key || '"' from pg_temp.staged_sessions))
  and exists (
      select from recommender.session_items
      where session_id = id
        and (played_at is null or played_at in (select time from pg_temp.staged_plays))
  )
limit 1;

-- name: other_item
-- A log holds the files' history if, over some stretch, most of their times have as many stored
-- plays as staged ones. It was read differently if, at one such time, each side has an item that
-- the other lacks. Most logs must hold the history: among thousands, a few coincide by chance.
with moments as (
    select id, time, count(play_id) = count(turn) as is_shared,
           row_number() over (partition by id order by time) as number,
           min(item) filter (where turn is null) as stored,
           min(item) filter (where play_id is null) as staged
    from pg_temp.logged_plays
    where time >= (select min(time) from pg_temp.staged_plays)
    group by id, time
    having count(turn) > 0
),
same_histories as (
    select min(format('%%L at %%s, where the files have %%L', left(stored, 60), time, left(staged, 60)))
           filter (where stored <> staged) as example,
           min(time::time) < max(time::time) as has_clock  -- bare dates, or one time, prove nothing
    from moments
    where is_shared
    group by id
    having 2 * count(*) > max(number) - min(number) + 1
)
select min(example) filter (where has_clock)
from same_histories
having count(example) filter (where has_clock) > 0
   and 2 * count(*) > (select count(*) from pg_temp.staged_sessions where is_log and not is_new);

-- name: other_user
-- Over some stretch, most new plays are stored already, with a user on only one of the two sides.
with others as (
    select user_key, played_at as time, item
    from recommender.sessions join recommender.session_items on session_id = id
    where dataset = %(dataset)s and position is null
      and id not in (select id from pg_temp.staged_sessions)
      and (user_key = '') in (select user_key <> '' from pg_temp.staged_sessions where is_log)
),
added as (select time, item from pg_temp.logged_plays where play_id is null),
same as (
    select min(format('%%L at %%s, for the user %%L', left(item, 60), time, user_key)) as example,
           count(*) as plays, min(time) as first, max(time) as last
    from others join added using (time, item)
    where exists (select from others)
    having min(time::time) < max(time::time)
)
select example from same
where 2 * plays > (select count(*) from added where time between first and last);

-- name: other_time
-- An offline play is stored at its own time, but a rounded export has it at its upload, within 30
-- days. Each side then has a play of the song that the other lacks.
with rounded as (select time, item from pg_temp.staged_plays where is_rounded and "user" is null)
select format('%%L at %%s, where the files have it at %%s', item, exact.time, late.time)
from (table pg_temp.exact_plays except table rounded) as exact
join (table rounded except table pg_temp.exact_plays) as late using (item)
where late.time - exact.time between '0' and '30 days' and not exists (select from pg_temp.twins)
  -- Of a play before the export begins, the only sign is that several were uploaded at once.
  and (exact.time >= (select min(time) from rounded)
       or late.time in (select time from rounded group by time having count(*) > 1))
limit 1;
