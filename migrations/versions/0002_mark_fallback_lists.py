"""Mark the lists that paths.fallback makes."""

from alembic import op

revision = "0002"
down_revision = "0001"

_TABLES = ("recommended_paths", "path_history")
_COMMENT = "Whether paths.fallback made the list, which then has no proof."
_VIEW = """
    view recommended_path_items as
    select path.job, path.seed_item, path.user_key, path.rank, step.position::integer, step.item,
           described.title, described.attributes,
           path.step_weights[step.position - 1] as step_weight, path.run_id {}
    from recommended_paths path
    cross join lateral unnest(path.items) with ordinality as step (item, position)
    left join run_items described on described.run_id = path.run_id and described.item = step.item
"""


def upgrade() -> None:
    """No table is rewritten, and the view keeps its grants and the views built on it."""
    op.execute("set local search_path = recommender")
    # In the order in which a reader of the view, and a publishing run, take them.
    op.execute("lock table path_history, recommended_path_items in access exclusive mode")
    for table in _TABLES:
        op.execute(f"alter table {table} add is_fallback boolean default false not null")
    op.execute("create or replace" + _VIEW.format(", path.is_fallback"))
    for relation in (*_TABLES, "recommended_path_items"):
        op.execute(f"comment on column {relation}.is_fallback is '{_COMMENT}'")


def downgrade() -> None:
    """A view cannot lose a column, so it is made anew, without its grants and comments."""
    op.execute("set local search_path = recommender")
    op.execute("drop view recommended_path_items")
    for table in _TABLES:
        op.execute(f"alter table {table} drop is_fallback")
    op.execute("create" + _VIEW.format(""))
