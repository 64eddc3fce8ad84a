-- name: sorted_page
select source, target, weight
from {edges}
where (weight, source, target) {beyond} (%(weight)s, %(source)s::integer, %(target)s::integer)
order by weight {order}, source {order}, target {order}
limit %(limit)s;

-- name: neighbour_pages
select wanted.node, page.neighbour, page.weight
from unnest(%(nodes)s::integer[]) as wanted (node)
cross join lateral (
    select neighbour, weight
    from ({sides}) as sides
    order by weight {order}, neighbour {order}
    limit %(limit)s
) as page;

-- name: side
-- Each side comes sorted from its own index, so the two are merged and never sorted.
(
    select {far} as neighbour, weight
    from {edges}
    where {near} = wanted.node and (weight, {far}) {beyond} (%(weight)s, %(node)s::integer)
    order by weight {order}, {far} {order}
);
