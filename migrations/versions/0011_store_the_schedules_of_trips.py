"""Give the lists that are trips a schedule: each stop's day, travel, arrival and departure."""

from alembic import op

revision = "0011"
down_revision = "0010"

_VIEW = """
    view recommended_path_items as
    select path.job, path.seed_item, path.user_key, path.rank, step.position::integer, step.item,
           described.title, described.attributes,
           path.step_weights[step.position - 1] as step_weight, path.run_id, path.is_fallback,
           path.session_key, path.group_key, path.because_items[step.position] as because_item {}
    from recommended_paths path
    cross join lateral unnest(path.items) with ordinality as step (item, position)
    left join run_items described on described.run_id = path.run_id and described.item = step.item
"""
# Each array's name, its entry's name in the view, that entry's type, and what it is.
_COLUMNS = (
    ("days", "day", "integer", "the day, from 1"),
    ("travel_minutes", "travel_minutes", "double precision", "the minutes from the stop before"),
    ("arrivals", "arrive_at", "timestamptz", "the time of arrival"),
    ("departures", "leave_at", "timestamptz", "the time of departure"),
    ("wait_minutes", "wait_minutes", "double precision", "the minutes from arrival to the visit"),
    ("breaks", "is_break", "boolean", "whether it is a break, such as lunch"),
)


def upgrade() -> None:
    """No row is rewritten. What applications read is locked last, and not waited for long."""
    op.execute("set local search_path = recommender")
    _extend("path_history")
    op.execute("set local lock_timeout = '3s'")
    op.execute("lock table recommended_path_items in access exclusive mode")
    _extend("recommended_paths")
    entries = (f", path.{array}[step.position] as {entry}" for array, entry, _, _ in _COLUMNS)
    op.execute("create or replace" + _VIEW.format("".join(entries)))
    for _, entry, _, meaning in _COLUMNS:
        column = f"recommended_path_items.{entry}"
        op.execute(f"comment on column {column} is 'For a stop of a trip: {meaning}.'")


def _extend(table: str) -> None:
    added = (f"add {array} {kind}[]" for array, _, kind, _ in _COLUMNS)
    op.execute(f"alter table {table} {', '.join(added)}")
    for array, _, _, meaning in _COLUMNS:
        op.execute(f"comment on column {table}.{array} is 'For each stop of a trip: {meaning}.'")


def downgrade() -> None:
    op.execute("set local search_path = recommender")
    op.execute("drop view recommended_path_items")
    dropped = ", ".join(f"drop {array}" for array, _, _, _ in _COLUMNS)
    for table in ("recommended_paths", "path_history"):
        op.execute(f"alter table {table} {dropped}")
    op.execute("create" + _VIEW.format(""))
