-- name: list_summary
select count(*) as count,
       count(distinct nullif({owner_key}, '')) as owners,
       count(*) filter (where is_exact) as exact,
       count(*) filter (where proof_scope = 'candidates') as among_candidates,
       min(ratio) filter (where not is_exact) as lowest_ratio,
       sum(weight / total) as mean_weight,
       sum(score / total) as mean_score
from recommender.path_history,
     -- Divided first, as avg() squares its input and so overflows on huge weights.
     (select count(*) as total from recommender.path_history where run_id = %(run_id)s) as lists
where run_id = %(run_id)s;

-- name: ratio_counts
select width_bucket(ratio, %(limits)s::float8[]), count(*)
from recommender.path_history
where run_id = %(run_id)s and not is_exact
group by 1;

-- name: sample
-- Ordered by a hash, so that every night's sample has the same owners.
select {owner_columns}, count(*)
from (
    select {owner_columns} from recommender.path_history
    where run_id = %(run_id)s
    order by rank, hashtextextended({owner_key}, 0)
    limit %(size)s
) as sample
group by {owner_columns}
order by {owner_columns};

-- name: items_at_ranks
select rank, items
from recommender.path_history
where run_id = %(run_id)s and rank <= %(ranks)s and {of_owner};

-- name: ranks_with_new_times
with shown as (
    select run_id, rank, arrivals, departures from recommender.path_history
    where run_id in (%(run_id)s, %(other_run)s) and rank <= %(ranks)s and {of_owner}
)
select rank from shown group by rank having count(distinct (arrivals, departures)) > 1;

-- name: items_only_in
select coalesce(title, item), count(*) over ()
from recommender.run_items as listed
where run_id = %(run_id)s
  and not exists (
      select from recommender.run_items where run_id = %(other_run)s and item = listed.item
  )
order by item
limit %(examples)s;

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
