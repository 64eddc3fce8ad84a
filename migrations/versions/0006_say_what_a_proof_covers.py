"""Add the column proof_scope to the lists."""

from alembic import op

revision = "0006"
down_revision = "0005"

_COMMENT = "Which lists bound, ratio and is_exact speak of: graph, candidates or none."
# Nobody recorded which of these owners' lists were proven over the whole graph. A bound for the
# graph also holds among the candidates, so they all get that weaker claim.
_SCOPE_OF_STORED_LISTS = """
    case when is_fallback or bound = 'infinity' then 'none'
         when coalesce(seed_item, user_key, session_key) is not null then 'candidates'
         else 'graph' end
"""


def upgrade() -> None:
    """As in revision 0003, what applications read is locked last, and not waited for long."""
    _extend("recommender.path_history")
    op.execute("set local lock_timeout = '3s'")
    op.execute("lock table recommender.recommended_path_items in access exclusive mode")
    _extend("recommender.recommended_paths")


def _extend(table: str) -> None:
    """A generated column fills the rows without an UPDATE, which subscribers would be sent."""
    op.execute(
        f"""
        alter table {table}
            add proof_scope text not null generated always as ({_SCOPE_OF_STORED_LISTS}) stored;
        alter table {table} alter proof_scope drop expression;
        alter table {table} alter proof_scope set default 'none';
        comment on column {table}.proof_scope is '{_COMMENT}';
        """
    )


def downgrade() -> None:
    for table in ("recommended_paths", "path_history"):
        op.execute(f"alter table recommender.{table} drop proof_scope")
