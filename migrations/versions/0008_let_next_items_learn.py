"""Store a learned score with a graph. Revision 0010 has the function that ranks by it."""

from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    """No column rewrites a row. Readers queue behind the locks, so the wait is short."""
    op.execute(
        """
        set local search_path = recommender;
        set local lock_timeout = '3s';
        alter table graphs add learned jsonb;
        alter table graph_nodes
            add repeat_gain real, add targets integer[], add weights real[],
            add last_gains real[], add earlier_gains real[];
        comment on column graphs.learned
            is 'With next.learn: the settings, the note and, if the score won, its coefficients.';
        comment on column graph_nodes.repeat_gain
            is 'What the learned score adds to the item if it was played; null without one.';
        comment on column graph_nodes.targets is 'Where its edges lead, for the learned score.';
        comment on column graph_nodes.weights is 'The weight of the edge to each target, rescaled.';
        comment on column graph_nodes.last_gains is 'What each gains if this is the last play.';
        comment on column graph_nodes.earlier_gains is 'What it gains if this is an earlier play.';
        """
    )


def downgrade() -> None:
    """The fingerprint of a graph that loses its score must match no later run."""
    op.execute("set local search_path = recommender")
    op.execute(
        """
        update graphs set fingerprint = '' where learned is not null;
        alter table graphs drop learned;
        alter table graph_nodes
            drop repeat_gain, drop targets, drop weights, drop last_gains, drop earlier_gains;
        """
    )
