-- name: erase_plays
with sessions as (delete from recommender.sessions where user_key = any (%(keys)s) returning id),
     plays as (
         delete from recommender.session_items
         where session_id in (select id from sessions) returning 1
     )
select (select count(*) from sessions), (select count(*) from plays);

-- name: erase_feedback
with erased as (delete from recommender.feedback where user_key = any (%(keys)s) returning dataset)
select count(*), array_agg(distinct dataset) from erased;

-- name: lock_runs
-- Until we commit, no run can start, publish or be rolled back to. Readers pass.
lock table recommender.runs in share row exclusive mode;

-- name: stop_personal_runs
-- They may have read the user's plays or feedback, and would store new lists or bans for them.
-- A run that is still reading has no counts yet, so its source has to tell.
update recommender.runs
set status = 'failed', finished_at = now(), error = 'A user''s data was erased during the run.'
where status = 'running' and (
    settings #>> '{paths,per}' in ('user', 'session')
    or jsonb_path_exists(stages, '$[*].counts.feedback')
    or settings #>> '{source,feedback_query}' is not null
    or settings #>> '{source,dataset}' = any (%(datasets)s::text[])
);

-- name: erase_lists
with withdrawn as (delete from recommender.recommended_paths where user_key = any (%(keys)s)),
     resting as (delete from recommender.run_variety where user_key = any (%(keys)s))
delete from recommender.path_history where user_key = any (%(keys)s);

-- name: erase_bans
delete from recommender.run_bans where user_key = any (%(keys)s);

-- name: similar_users
select distinct user_key
from (
    select user_key from recommender.sessions
    union all
    select user_key from recommender.path_history
    union all
    select user_key from recommender.feedback
    union all
    select user_key from recommender.run_bans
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

-- name: placeholder_feedback
(dataset, user_key, kind) values ('', '', '');

-- name: placeholder_bans
values (0, '', '{}');

-- name: placeholder_variety
(run_id, owner, rank, items) values (0, '', 0, '{}');
