-- name: lists
-- Support is looked up in the run's graph: it is null once that is pruned, and for given edges.
select path.job, path.run_id, {owner_columns}, rank, weight, score, bound, ratio, is_exact,
       algorithm, is_fallback, proof_scope, label, steps,
       jsonb_typeof(runs.settings #> '{{paths,size}}') is not distinct from 'array'
           and days is null as is_per_step,
       case when days is null and runs.settings -> 'graph' ? 'coordinates' then nullif(
           least((runs.settings #>> '{{graph,nearest}}')::integer, other_places), other_places
       ) end as nearest_places,
       days, travel_minutes, arrivals, departures, wait_minutes, breaks,
       case when days is not null then coalesce(runs.settings ->> 'timezone', 'UTC') end as timezone,
       case when days is not null then runs.settings #>> '{{source,travel_query}}' is null
       end as is_straight_line,
       case when days is not null then (runs.settings #>> '{{graph,speed_kmh}}')::float8
       end as speed_kmh
from {table} as path
join recommender.runs on runs.id = path.run_id
left join recommender.graphs on graphs.id = runs.graph_id
cross join lateral (
    select jsonb_path_query_first(runs.stages, '$[*].counts.items')::integer - 1 as other_places
) as counted
cross join lateral (
    select json_agg(
        json_build_object(
            'item', item, 'title', title, 'attributes', attributes, 'step_weight', step_weight,
            'because_item', because_item,
            'because_title', (
                select title from recommender.run_items played
                where played.run_id = path.run_id and played.item = because_item
            ),
            'support', (
                select nullif(max(support), 0)
                from {only} recommender.graph_edges edge
                where edge.graph_id = runs.graph_id and edge.weight = step_weight
                  and ((source, target) = (previous, node)
                       or (source, target) = (node, previous) and not directed)
            )
        )
        order by position
    ) as steps
    from (
        select position, item, title, attributes, node,
               lag(node) over (order by position) as previous,
               path.step_weights[position - 1] as step_weight,
               path.because_items[position] as because_item
        from unnest(path.items) with ordinality as step (item, position)
        cross join lateral (
            select title, attributes, node from recommender.run_items
            where run_id = path.run_id and run_items.item = step.item
        ) as described
    ) as numbered
) as described
where path.job = %(job)s
  and (%(run_id)s::bigint is null or path.run_id = %(run_id)s)
  and {of_owner}
order by {owner_columns}, rank
limit %(limit)s;

-- name: rows
select * from {table}
where job = %(job)s and (%(run_id)s::bigint is null or run_id = %(run_id)s) and {of_owner};

-- name: listed_items
-- Not the start and end of a trip's day, which take no time and are no recommendation.
select path_id, user_key, item
from recommender.path_history, unnest(items) with ordinality as step (item, position)
where run_id = {run} and (
    days is null or arrivals[position] < departures[position]
    or days[position - 1] = days[position + 1]
);

-- name: described_items
select item, title, attributes from recommender.run_items where run_id = {run};

-- name: has_unreadable_graphs
-- A standby refuses to plan a query over an unlogged table.
select pg_is_in_recovery() and exists (
    select from pg_class where relnamespace = 'recommender'::regnamespace and relpersistence = 'u'
);

-- name: items_of_recent_runs
select distinct {owner_key}, unnest(items)
from recommender.path_history
where run_id in (
    select id from recommender.runs
    where job = {job} and status = 'succeeded' order by id desc limit {runs}
);
