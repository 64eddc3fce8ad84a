-- name: remove_old_runs
-- Counted per status, so that a streak of failures cannot push out the runs to roll back to.
with removed as (
    delete from recommender.runs
    where id in (
        select id
        from (
            select id, status, row_number() over (partition by status order by id desc) as age
            from recommender.runs where job = %(job)s
        ) as aged
        where age > %(keep)s and status <> 'running'
    )
    and id not in (select run_id from recommender.publications where run_id is not null)
    returning id
),
lists as (delete from recommender.path_history where run_id in (select id from removed)),
filters as (delete from recommender.run_filters where run_id in (select id from removed)),
groups as (delete from recommender.run_groups where run_id in (select id from removed)),
bans as (delete from recommender.run_bans where run_id in (select id from removed)),
variety as (delete from recommender.run_variety where run_id in (select id from removed))
delete from recommender.run_items where run_id in (select id from removed);

-- name: lock_graphs
-- A run that is adopting a graph finishes doing so first, and the next statement sees that.
select from recommender.graphs where job = %(job)s for update;

-- name: old_graphs
select id
from (
    select graphs.id,
           row_number() over (order by max(runs.id) desc nulls last) as age,
           bool_or(runs.status = 'running' or publications.job is not null) as is_in_use
    from recommender.graphs
    left join recommender.runs on runs.graph_id = graphs.id
    left join recommender.publications on publications.run_id = runs.id
    where graphs.job = %(job)s
    group by graphs.id
) as aged
where age > %(keep)s and is_in_use is not true;

-- name: vacuum
-- Truncating would take a lock that readers wait for.
vacuum (analyze, skip_locked, truncate false)
    recommender.recommended_paths, recommender.path_history, recommender.run_items, recommender.runs;

-- name: withdraw_job
with unpublished as (delete from recommender.publications where job = %(job)s),
     unscheduled as (delete from recommender.schedules where job = %(job)s)
delete from recommender.recommended_paths where job = %(job)s;
