-- name: register
-- A new or changed schedule counts from now: slots that it would have had earlier are not run.
insert into recommender.schedules as known (job, schedule) values (%(job)s, %(schedule)s)
on conflict (job) do update set schedule = excluded.schedule, since = now()
where known.schedule <> excluded.schedule;

-- name: state
select now(), schedule, since, schedules.slot, schedules.attempt, run_id, runs.status, runs.finished_at,
       exists (
           select from recommender.runs later
           where later.job = schedules.job and later.id > run_id and later.status = 'succeeded'
       ) as is_overtaken
from recommender.schedules left join recommender.runs on runs.id = run_id
where schedules.job = %(job)s;

-- name: claim
update recommender.schedules
set slot = %(slot)s, attempt = %(attempt)s, run_id = %(run_id)s
where job = %(job)s and (slot is null or (slot, attempt) < (%(slot)s, %(attempt)s));
