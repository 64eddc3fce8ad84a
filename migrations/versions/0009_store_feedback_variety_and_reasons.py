"""Store feedback and what variety remembers, and give the lists a label and reasons."""

from pathlib import Path

from alembic import op

revision = "0009"
down_revision = "0008"

_VIEW = """
    view recommended_path_items as
    select path.job, path.seed_item, path.user_key, path.rank, step.position::integer, step.item,
           described.title, described.attributes,
           path.step_weights[step.position - 1] as step_weight, path.run_id, path.is_fallback,
           path.session_key, path.group_key {}
    from recommended_paths path
    cross join lateral unnest(path.items) with ordinality as step (item, position)
    left join run_items described on described.run_id = path.run_id and described.item = step.item
"""


def upgrade() -> None:
    """No row is rewritten. What applications read is locked last, and not waited for long."""
    op.execute("set local search_path = recommender")
    op.execute(Path(__file__).with_suffix(".sql").read_text(encoding="utf-8"))
    _extend("path_history")
    op.execute("set local lock_timeout = '3s'")
    op.execute("lock table recommended_path_items in access exclusive mode")
    _extend("recommended_paths")
    because = ", path.because_items[step.position] as because_item"
    op.execute("create or replace" + _VIEW.format(because))
    op.execute(
        "comment on column recommended_path_items.because_item"
        " is 'With personal.reasons, the played item that did most for this one.'"
    )


def _extend(table: str) -> None:
    op.execute(
        f"""
        alter table {table} add label text, add because_items text[];
        comment on column {table}.label is 'The leading artists of a mix, with personal.mixes.';
        comment on column {table}.because_items
            is 'With personal.reasons, the played item that did most for each item, or null.';
        """
    )


def downgrade() -> None:
    op.execute("set local search_path = recommender")
    op.execute("drop table feedback, run_bans, run_variety; drop view recommended_path_items")
    for table in ("recommended_paths", "path_history"):
        op.execute(f"alter table {table} drop label, drop because_items")
    op.execute("create" + _VIEW.format(""))
