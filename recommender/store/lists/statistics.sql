-- name: list_summary
select count(*) as count,
       count(distinct nullif({owner_key}, '')) as owners,
       count(*) filter (where is_exact) as exact,
       count(*) filter (where is_fallback) as fallbacks,
       count(*) filter (where proof_scope = 'candidates') as among_candidates,
       min(ratio) filter (where not is_exact) as lowest_ratio,
       sum(weight / total) as mean_weight,
       sum(score / total) as mean_score
from recommender.path_history,
     -- Divided first, as avg() squares its input and so overflows on huge weights.
     (
         select count(*) as total from recommender.path_history
         where run_id = %(run_id)s and {of_owner}
     ) as lists
where run_id = %(run_id)s and {of_owner};

-- name: ratio_counts
select width_bucket(ratio, %(limits)s::float8[]), count(*)
from recommender.path_history
where run_id = %(run_id)s and not is_exact and {of_owner}
group by 1;

-- name: first_owners_lists
-- Whole owners of both runs, until their lists hold enough items. Those who have lost their lists
-- come last. The order is by a hash, so that every night's page has the same owners.
with lists as not materialized (
    select {owner_key} as owner, * from recommender.path_history
    where run_id in (%(run_id)s, %(other_run)s) and {of_owner}
),
owners as (
    select owner, sum(cardinality(items)) filter (where run_id = %(run_id)s) as now,
           sum(cardinality(items)) filter (where run_id <> %(run_id)s) as before
    from lists group by owner
),
ordered as (
    select owner, sum(greatest(now, before)) over (
        order by now is null, hashtextextended(owner, 0), owner
        rows between unbounded preceding and 1 preceding
    ) as items_ahead
    from owners
)
select array[{owner_columns}], run_id, rank, items, step_weights, weight, score, ratio, is_exact,
       is_fallback, proof_scope, label,
       days, travel_minutes, arrivals, departures, wait_minutes, breaks
from ordered join lists using (owner)
where coalesce(items_ahead, 0) < %(most_items)s
order by items_ahead nulls first, rank;

-- name: item_names
-- As the later run saw an item, if both list it.
select distinct on (item) item, title,
       (select jsonb_object_agg(key, value) from jsonb_each(attributes) where lower(key) = 'artist')
from recommender.run_items
where run_id in (%(run_id)s, %(other_run)s) and item in (select unnest(%(items)s::text[]))
order by item, run_id desc;

-- name: weight_range
-- Each is read from the index by weight.
select (select min(weight) from {edges}) as lowest,
       (select min(weight) from {edges} where weight > 0) as lowest_positive,
       (select weight from {edges} order by weight offset %(half)s limit 1) as median,
       (select max(weight) from {edges}) as highest;

-- name: weight_counts
select width_bucket(weight, %(limits)s::float8[]), count(*) from {edges} group by 1;

-- name: degree_counts
select degree::bigint, count(*)
from (
    select sum(edges) as degree
    from (
        select source as node, count(*) as edges from {edges} group by source
        union all
        select target, count(*) from {edges} group by target
    ) as ends
    group by node
) as nodes
group by degree;
