"""Let next_items rank by a learned score, obey spacing and bans, and exclude items.

A function cannot gain arguments, and an overload with defaults would make every released call
ambiguous. So the released function is renamed, which keeps whatever depends on it, and forwards
to a new one that takes its name, owner and grants.
"""

from pathlib import Path

from alembic import op

revision = "0010"
down_revision = "0009"

_HERE = Path(__file__)
_PARTS = ("latest", "excluded", "query", "popular", "unbanned", "spaced")

# Revoking comes first, since default privileges may have given the function to others.
_TAKE_OWNER = """
    do $$
    declare
        target regproc = '{target}';
        owner regrole = (select proowner from pg_proc where oid = '{source}'::regproc);
        holder regrole;
    begin
        execute format('alter function %s owner to %s', target, owner);
        execute format('revoke all on function %s from public', target);
        for holder in
            select distinct grantee from pg_proc, aclexplode(proacl)
            where oid = target and grantee <> proowner
        loop
            execute format('revoke all on function %s from %s cascade', target, holder);
        end loop;
    end
    $$
"""
_TAKE_GRANTS = """
    do $$
    declare
        given record;
    begin
        for given in
            select grantee, is_grantable
            from pg_proc, aclexplode(coalesce(proacl, acldefault('f', proowner)))
            where oid = '{source}'::regproc
        loop
            execute format(
                'grant execute on function {target} to %s %s',
                case given.grantee when 0 then 'public' else given.grantee::regrole::text end,
                case when given.is_grantable then 'with grant option' end
            );
        end loop;
    end
    $$
"""


def upgrade() -> None:
    """No reader waits."""
    op.execute("set local search_path = recommender")
    op.execute("alter function next_items(text, text[], integer, boolean) rename to next_items_v1")
    for name in ("tables", "arguments", "query", "popular", "spacing", "next_items"):
        op.execute(_read(name))
    for part in _PARTS:
        op.execute(_TAKE_OWNER.format(source="next_items_v1", target=f"next_items_{part}"))
    _hand_over(source="next_items_v1", target="next_items")
    op.execute(_read("forwarding"))


def downgrade() -> None:
    """What depends on the function of six arguments must be dropped first."""
    op.execute("set local search_path = recommender")
    _hand_over(source="next_items", target="next_items_v1")
    op.execute("alter function next_items rename to next_items_v2")
    op.execute("alter function next_items_v1 rename to next_items")
    op.execute(_HERE.with_name("0005_bound_next_items.sql").read_text(encoding="utf-8"))
    op.execute(
        "comment on function next_items is 'The n items likeliest to follow those played"
        " (oldest first), by the job''s published graph.'"
    )
    op.execute("drop function " + ", ".join(f"next_items_{part}" for part in ("v2", *_PARTS)))
    op.execute("drop table run_groups")


def _hand_over(source: str, target: str) -> None:
    for statement in (_TAKE_OWNER, _TAKE_GRANTS):
        op.execute(statement.format(source=source, target=target))


def _read(name: str) -> str:
    return (_HERE.with_suffix("") / f"{name}.sql").read_text(encoding="utf-8")
