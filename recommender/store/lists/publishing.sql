-- name: finish_run
update recommender.runs
set status = %(status)s, finished_at = clock_timestamp(), list_count = %(list_count)s,
    error = %(error)s
where id = %(run_id)s and status = 'running';

-- name: pass_fence
-- Locks the job's row until commit, so publishers take turns. Readers never wait for it.
insert into recommender.publications as current (job, run_id, published_at, fence)
values (%(job)s, %(run_id)s, now(), %(run_id)s)
on conflict (job) do update
set run_id = excluded.run_id, published_at = now(), fence = greatest(current.fence, excluded.fence)
where current.fence < excluded.fence or %(even_if_older)s;

-- name: withdraw
delete from recommender.recommended_paths where job = %(job)s;

-- name: expose
-- With new path_ids, so that a rollback repeats no key to a subscriber that is sent no deletes.
insert into recommender.recommended_paths (
    job, run_id, created_at, {owner_columns}, rank, items, length,
    weight, score, bound, ratio, is_exact, algorithm, step_weights, is_fallback,
    proof_scope, label, because_items,
    days, travel_minutes, arrivals, departures, wait_minutes, breaks
)
select job, run_id, created_at, {owner_columns}, rank, items, length,
       weight, score, bound, ratio, is_exact, algorithm, step_weights, is_fallback,
       proof_scope, label, because_items,
       days, travel_minutes, arrivals, departures, wait_minutes, breaks
from recommender.path_history where run_id = %(run_id)s
order by {owner_columns}, rank;

-- name: notify
select pg_notify(
    'recommender_published', json_build_object('job', %(job)s::text, 'run_id', %(run_id)s::bigint)::text
);

-- name: release
update recommender.runs
set status = 'succeeded', error = %(error)s, notes = array_remove(notes, %(note)s)
where id = %(run_id)s and job = %(job)s and status in ('succeeded', 'held');

-- name: note_rollback
update recommender.runs set notes = array_append(notes, %(note)s)
where id = (select run_id from recommender.publications where job = %(job)s) and id > %(run_id)s;

-- name: publication
select run_id, published_at, coalesce(list_count, 0) as list_count,
       coalesce(jsonb_path_query_first(stages, '$[*].counts.fallback_lists')::integer, 0)
           as fallback_count
from recommender.publications join recommender.runs on runs.id = run_id
where publications.job = %(job)s;
