"""Create the schema."""

from pathlib import Path

from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.execute(Path(__file__).with_suffix(".sql").read_text(encoding="utf-8"))


def downgrade() -> None:
    op.execute(
        """
        set local search_path = recommender;
        drop view edges, recommended_path_items;
        drop table
            run_items, path_history, recommended_paths, schedules, publications,
            runs, graph_edges, graph_nodes, graphs, dataset_edges,
            session_items, sessions, items, datasets;
        """
    )
