"""Add lists for sessions and groups, and the function next_items."""

from pathlib import Path

from alembic import op

revision = "0004"
down_revision = "0003"

_COMMENTS = {
    "session_key": "The session the list continues, in per-session jobs.",
    "group_key": "The attribute''s value the list is for, in per-group jobs.",
}
_VIEW = """
    view recommended_path_items as
    select path.job, path.seed_item, path.user_key, path.rank, step.position::integer, step.item,
           described.title, described.attributes,
           path.step_weights[step.position - 1] as step_weight, path.run_id, path.is_fallback {}
    from recommended_paths path
    cross join lateral unnest(path.items) with ordinality as step (item, position)
    left join run_items described on described.run_id = path.run_id and described.item = step.item
"""


def upgrade() -> None:
    """As in revision 0003, what applications read is locked last, and not waited for long."""
    op.execute("set local search_path = recommender")
    op.execute(Path(__file__).with_suffix(".sql").read_text(encoding="utf-8"))
    _extend("path_history", within="run_id")
    op.execute("set local lock_timeout = '3s'")
    op.execute("lock table recommended_path_items in access exclusive mode")
    _extend("recommended_paths", within="job")
    op.execute("create or replace" + _VIEW.format(", path.session_key, path.group_key"))
    for column, comment in _COMMENTS.items():
        op.execute(f"comment on column recommended_path_items.{column} is '{comment}'")


def _extend(table: str, within: str) -> None:
    for column, comment in _COMMENTS.items():
        op.execute(
            f"""
            alter table {table} add {column} text;
            comment on column {table}.{column} is '{comment}';
            create index {table}_by_{column.removesuffix("_key")}
                on {table} ({within}, {column}, rank) where {column} is not null;
            """
        )


def downgrade() -> None:
    """A view cannot lose a column, so it is made anew, without its grants and comments."""
    op.execute("set local search_path = recommender")
    op.execute("drop function next_items; drop table run_filters; drop view recommended_path_items")
    for table in ("recommended_paths", "path_history"):
        op.execute(f"alter table {table} drop session_key, drop group_key")
    op.execute("create" + _VIEW.format(""))
