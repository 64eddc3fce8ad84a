-- name: next_id
select nextval(pg_get_serial_sequence('recommender.runs', 'id'));

-- name: start
insert into recommender.runs (id, job, settings, rerun_of, slot, attempt, deadline)
values (%(id)s, %(job)s, %(settings)s, %(rerun_of)s, %(slot)s, %(attempt)s, now() + %(timeout)s::interval);

-- name: record_progress
update recommender.runs set stages = %(stages)s, notes = %(notes)s where id = %(id)s
returning case when status = 'failed' then error end;

-- name: fail
update recommender.runs
set status = 'failed', finished_at = now(), error = %(error)s
where id = %(id)s and status = 'running';

-- name: await_claimed
select pg_advisory_xact_lock_shared(%(run_locks)s + id)
from recommender.runs
where job = %(job)s and slot = %(slot)s and attempt = %(attempt)s and status = 'running';

-- name: fail_claimed
-- A cause that the run recorded itself stays.
update recommender.runs
set status = 'failed', finished_at = coalesce(finished_at, now()), error = %(error)s
where job = %(job)s and slot = %(slot)s and attempt = %(attempt)s
  and (status = 'running' or error = %(died)s);

-- name: may_update
select has_table_privilege('recommender.runs', 'update');

-- name: fail_dead
-- The lock can be had only if the run's process, or its connection, is gone.
update recommender.runs
set status = 'failed', finished_at = now(),
    error = case when deadline < now() then %(timed_out)s else %(died)s end
where id in (
    select id from recommender.runs
    where case when status = 'running'
               then deadline < now() or pg_try_advisory_xact_lock_shared(%(run_locks)s + id) end
    for no key update skip locked
);

-- name: dead
-- A standby or a subscriber does not have the runs' locks, so there only a deadline tells.
select id, case when deadline < now() then %(timed_out)s else %(died)s end
from recommender.runs
where case when status <> 'running' then false
           when deadline < now() then true
           when pg_is_in_recovery() or exists (
               select from pg_subscription_rel where srrelid = 'recommender.runs'::regclass
           ) then false
           else pg_try_advisory_xact_lock_shared(%(run_locks)s + id) end;

-- name: select
select id, job, status, settings, started_at, finished_at, slot, attempt, rerun_of, graph_id,
       stages, notes, list_count, error
from recommender.runs
where (%(id)s::bigint is null or id = %(id)s)
  and (%(job)s::text is null or job = %(job)s)
  and (%(statuses)s::text[] is null or status = any (%(statuses)s))
order by id desc
limit %(limit)s;

-- name: jobs
select job from recommender.runs union select job from recommender.schedules order by job;
