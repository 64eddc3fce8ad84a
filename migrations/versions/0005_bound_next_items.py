"""Bound the work of next_items, and keep one person's plays out of its popular items."""

from pathlib import Path

from alembic import op

revision = "0005"
down_revision = "0004"

_HERE = Path(__file__)

# The lock keeps a graph from being pruned. A logical subscriber has the rows without the tables.
_FOR_EACH_GRAPH = """
    do $$
    declare
        graph integer;
    begin
        for graph in
            select id from graphs where to_regclass('nodes_' || id) is not null for key share
        loop
            execute format('{}', graph);
        end loop;
    end
    $$
"""
# No run stored who played an item. But an edge that sessions support has had min_users users, and
# so have both its ends. No other item is known to have had them, so no other stays.
_TRIM_POPULAR = """
    set local enable_seqscan = off;
    do $$
    declare
        run record;
    begin
        for run in select id, graph_id from runs where settings @? '$.cohesion.min_users ? (@ > 1)'
        loop
            update run_filters
            set popular = array(
                select key
                from unnest(popular) with ordinality as ranked (key, place)
                join graph_nodes on graph_id = run.graph_id and item = key
                cross join lateral (
                    select from graph_edges
                    where graph_id = run.graph_id and source = node and support > 0
                    union all
                    select from graph_edges
                    where graph_id = run.graph_id and target = node and support > 0
                    limit 1
                ) as supported
                order by place
            )
            where run_id = run.id;
        end loop;
    end
    $$;
    set local enable_seqscan to default;
"""


def upgrade() -> None:
    """No reader waits. Replacing the function keeps its owner, grants and comment."""
    op.execute("set local search_path = recommender")
    index = (
        'create index if not exists nodes_%1$s_by_hash on nodes_%1$s using hash (item collate "C")'
    )
    op.execute(_FOR_EACH_GRAPH.format(index))
    op.execute(_TRIM_POPULAR)
    op.execute(_HERE.with_suffix(".sql").read_text(encoding="utf-8"))


def downgrade() -> None:
    op.execute("set local search_path = recommender")
    earlier = _HERE.with_name("0004_serve_sessions_groups_and_next_items.sql").read_text("utf-8")
    start, stop = earlier.index("function next_items("), earlier.index("comment on function")
    op.execute("create or replace " + earlier[start:stop])
    op.execute(_FOR_EACH_GRAPH.format("drop index if exists nodes_%s_by_hash"))
