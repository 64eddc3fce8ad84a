-- name: register
insert into recommender.graphs (job, fingerprint, directed, node_count, edge_count, cost_names, learned)
select job, %(fingerprint)s, %(directed)s, %(node_count)s, %(edge_count)s, %(cost_names)s, %(learned)s
from recommender.runs where id = %(run_id)s
returning id, directed, node_count, edge_count, cost_names, learned;

-- name: create_partitions
-- Not LIKE the parents: that would lock them for as long as the graph takes to write.
-- The checks spare ATTACH a scan.
create {persistence} table {nodes} (
    graph_id integer not null default {id} check (graph_id = {id}),
    node integer not null,
    item text not null,
    repeat_gain real,
    targets integer[],
    weights real[],
    last_gains real[],
    earlier_gains real[]
) with (autovacuum_enabled = false);
create {persistence} table {edges} (
    graph_id integer not null default {id} check (graph_id = {id}),
    source integer not null,
    target integer not null,
    support integer not null,
    weight double precision not null,
    costs double precision[]
) with (autovacuum_enabled = false);

-- name: index_partitions
-- No row is ever added, so the pages need no room to spare.
create index {nodes_by_node} on {nodes} (node);
create index {nodes_by_item} on {nodes} (item);
-- For next_items, whose callers choose the keys. A language's collation compares some keys slowly.
create index {nodes_by_hash} on {nodes} using hash (item collate "C");
create index {edges_by_weight} on {edges} (weight, source, target) with (fillfactor = 100);
create index {edges_by_source} on {edges} (source, weight, target) with (fillfactor = 100);
create index {edges_by_target} on {edges} (target, weight, source) with (fillfactor = 100);
analyze {nodes} (graph_id, node, item), {edges} (graph_id, source, target, support, weight);

-- name: owner
select pg_get_userbyid(relowner) from pg_class where oid = 'recommender.graph_edges'::regclass;

-- name: attach_partitions
-- A graph that an administrator's run builds must still be the job role's to read and drop.
alter table {nodes} owner to {owner};
alter table {edges} owner to {owner};
alter table recommender.graph_nodes attach partition {nodes} for values in ({id});
alter table recommender.graph_edges attach partition {edges} for values in ({id});

-- name: is_intact
-- An unlogged graph is emptied by a crash and absent from a standby. A subscriber has no graphs.
coalesce(pg_relation_size(to_regclass('recommender.nodes_' || id)) >= least(node_count, 1), false);

-- name: by_fingerprint
select id, directed, node_count, edge_count, cost_names, learned
from recommender.graphs
where fingerprint = %(fingerprint)s and job = (select job from recommender.runs where id = %(run_id)s)
  and {is_intact}
order by id desc
limit 1
for key share;

-- name: by_id
select id, directed, node_count, edge_count, cost_names, learned
from recommender.graphs where id = %(id)s and {is_intact}
for key share;

-- name: readable
select id, directed, node_count, edge_count, cost_names, learned
from recommender.graphs where id = %(id)s and {is_intact};

-- name: use
update recommender.runs set graph_id = %(id)s where id = %(run_id)s;

-- name: keys
select item from {nodes} order by node;

-- name: edges
select source, target, weight, support{costs} from {edges};

-- name: supports
select support
from unnest(%s::integer[], %s::integer[], %s::float8[]) as wanted (source, target, weight)
cross join lateral (
    select support from {edges} as edge
    where (edge.source, edge.weight, edge.target) = (wanted.source, wanted.weight, wanted.target)
    limit 1
) as found;

-- name: drop
delete from recommender.graphs where id = {id};
drop table if exists {nodes}, {edges};

-- name: edges_among
with wanted as (select node, item from {nodes} where item = any (%s))
select sources.item, targets.item, weight
from wanted sources
join {edges} edge on edge.source = sources.node
join wanted targets on targets.node = edge.target;

-- name: emptied
-- Published graphs that have lost their rows. A standby or a subscriber never had them.
select publications.job
from recommender.publications
join recommender.runs on runs.id = publications.run_id
join recommender.graphs on graphs.id = runs.graph_id
where not pg_is_in_recovery() and node_count > 0
  and pg_relation_size(to_regclass('recommender.nodes_' || graphs.id)) = 0
order by publications.job;
