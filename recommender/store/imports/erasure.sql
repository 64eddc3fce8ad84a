-- name: erase_plays
with sessions as (delete from recommender.sessions where user_key = any (%(keys)s) returning id),
     plays as (
         delete from recommender.session_items
         where session_id in (select id from sessions) returning 1
     )
select (select count(*) from sessions), (select count(*) from plays);

-- name: stop_personal_runs
-- They have read the user's plays already, and would publish new lists for them.
-- Until we commit, the lock lets no run start, publish or be rolled back to. Readers pass.
lock table recommender.runs in share row exclusive mode;
update recommender.runs
set status = 'failed', finished_at = now(), error = 'A user''s data was erased during the run.'
where status = 'running' and settings #>> '{paths,per}' in ('user', 'session');

-- name: erase_lists
with withdrawn as (delete from recommender.recommended_paths where user_key = any (%(keys)s))
delete from recommender.path_history where user_key = any (%(keys)s);

-- name: similar_users
select distinct user_key
from (
    select user_key from recommender.sessions
    union all
    select user_key from recommender.path_history
) as stored
where user_key <> '' and ltrim(lower(trim(user_key)), '0') = ltrim(lower(trim(%(key)s)), '0')
order by user_key
limit 3;

-- name: analyze
analyze {table};

-- name: sampled_nothing
select reltuples = 0 and exists (
    select from pg_stats where schemaname = 'recommender' and tablename = relname
)
from pg_class where relnamespace = 'recommender'::regnamespace and relname = %s;

-- name: add_placeholder
insert into {table} {row} returning ctid;

-- name: remove_placeholder
delete from {table} where ctid = %s::tid;

-- name: placeholder_session
(dataset, user_key, session_key) values ('', '', '');

-- name: placeholder_play
(session_id, item) values (0, '');

-- name: placeholder_list
(job, run_id, rank, items, length, weight, score, bound, ratio, is_exact, algorithm, step_weights)
values ('', 0, 0, '{}', 0, 0, 0, 0, 0, false, '', '{}');
