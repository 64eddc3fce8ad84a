"""Store the columns of edges that rules.edge_costs names."""

from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    """Neither column rewrites a row. Readers queue behind the locks, so the wait is short."""
    op.execute(
        """
        set local lock_timeout = '3s';
        alter table recommender.graphs add cost_names text[] not null default '{}';
        alter table recommender.graph_edges add costs double precision[];
        comment on column recommender.graphs.cost_names
            is 'The columns of source.edges_query that graph_edges.costs holds.';
        comment on column recommender.graph_edges.costs
            is 'A number for each of the graph''s cost_names, NaN if unknown; null if it has none.';
        """
    )


def downgrade() -> None:
    """The fingerprint of a graph that loses its costs must match no later run."""
    op.execute(
        """
        update recommender.graphs set fingerprint = '' where cost_names <> '{}';
        alter table recommender.graphs drop cost_names;
        alter table recommender.graph_edges drop costs;
        """
    )
