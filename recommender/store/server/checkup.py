"""Look a server over for what would stop a run, or harm the application. Nothing is written."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from recommender.errors import RecommenderError
from recommender.store.graphs.storage import jobs_with_emptied_graphs
from recommender.store.server.connect import SCHEMA_REVISION, current_revision
from recommender.store.server.database import Connection, Database, require_answer
from recommender.store.server.privileges import owners_grant
from recommender.store.server.replication import (
    logical_publications,
    obstacles,
    published_graph_tables,
)
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)
_STALE_SECONDS = 3_600


@dataclass(frozen=True)
class Finding:
    """A problem stops runs, and a warning does not. Both have a remedy."""

    check: str
    level: Literal["ok", "warning", "problem"]
    message: str
    remedy: str | None = None


def check_database(database: Database) -> Iterator[Finding]:
    """Raises `RecommenderError` if the server cannot be reached."""
    yield check_server(database, "server")
    yield (schema := _schema(database))
    with database.snapshot() as connection:
        privileges = list(_privileges(connection))
        yield from privileges
        yield from _replication(connection)
    if all(finding.level == "ok" for finding in (schema, *privileges)):
        yield from _graphs(database)
    yield from check_timeouts(database)


def check_server(database: Database, check: str) -> Finding:
    with database.autocommit() as connection:
        require_answer(connection)
        version, role, lag = connection.execute(_SQL["server"]).fetchall()[0]
        address = database.address(connection)
    found = f"PostgreSQL {version.split()[0]}: {address}, as {role!r}."
    if lag and lag > _STALE_SECONDS:
        message = f"{found} It is a standby, whose last change is {lag / 3_600:.0f} hours old."
        return Finding(check, "warning", message, "See that it still follows its primary.")
    return Finding(check, "ok", found)


def check_timeouts(database: Database, check: str = "timeouts") -> Iterator[Finding]:
    with database.autocommit() as connection:
        inherited = dict(connection.execute(_SQL["timeouts"]).fetchall())
        role, patience = connection.execute(_SQL["standby_patience"]).fetchall()[0]
    if wait := inherited.pop("lock_timeout", None):
        message = f"lock_timeout is {wait}: an import or a publish that must wait its turn fails."
        yield Finding(check, "warning", message, f"ALTER ROLE {role} SET lock_timeout = 0;")
    if patience:
        message = f"The standby cancels a read that holds up its replay for {patience}."
        yield Finding(check, "warning", message, "Turn on hot_standby_feedback there.")
    limits = ", ".join(f"{name} ({value})" for name, value in inherited.items())
    if limits:
        yield Finding(check, "ok", f"Our transactions lift {limits}.")
    elif not (wait or patience):
        yield Finding(check, "ok", "None is set.")


def _schema(database: Database) -> Finding:
    try:
        revision = current_revision(database)
    except RecommenderError as error:
        return Finding("schema", "problem", "Its revision cannot be used.", str(error))
    if revision == SCHEMA_REVISION:
        return Finding("schema", "ok", f"At revision {revision}.")
    state = f"At revision {revision}, not {SCHEMA_REVISION}." if revision else "Not created yet."
    level: Literal["warning", "problem"] = "warning" if database.is_embedded else "problem"
    return Finding("schema", level, state, "Run `recommender db upgrade`.")


def _graphs(database: Database) -> Iterator[Finding]:
    for job in jobs_with_emptied_graphs(database):
        message = (
            f"A crash or a failover has emptied the graph of the job {job!r}."
            " Its lists are whole, but next_items returns only popular items."
        )
        yield Finding("graphs", "warning", message, "Run the job again.")


def _privileges(connection: Connection) -> Iterator[Finding]:
    lacking = connection.execute(_SQL["missing_privileges"]).fetchall()
    if grant := owners_grant(connection):
        lacking.append(("act as the owner of our tables", grant))
    for action, grant in lacking:
        yield Finding("privileges", "problem", f"The role may not {action}.", grant)
    if not lacking:
        yield Finding("privileges", "ok", "The role may import, run and upgrade.")


def _replication(connection: Connection) -> Iterator[Finding]:
    found = [
        Finding(
            "publications" if each.table else "server",
            "warning" if each.is_to_deletes else "problem",
            each.cause,
            each.remedy,
        )
        for each in obstacles(connection)
    ]
    publications = logical_publications(connection)
    for publication in publications:
        covers = f"The publication {publication.name!r} covers"
        if not publication.has_all_tables:
            continue
        found.append(
            Finding(
                "publications",
                "warning",
                f"{covers} all tables. Graphs are kept out of it as unlogged tables.",
                "See that `recommender db upgrade` has been run on each subscriber.",
            )
        )
        if publication.is_via_root:
            message = f"{covers} partitions through their root, so a new subscriber copies graphs."
            remedy = "There, give graph_nodes and graph_edges a DEFAULT partition beforehand."
            found.append(Finding("publications", "warning", message, remedy))
    if tables := published_graph_tables(connection):
        message = f"Older graphs, such as {tables[0]}, keep subscriptions from being refreshed."
        found.append(Finding("publications", "warning", message, "Run `recommender db upgrade`."))
    names = ", ".join(repr(each.name) for each in publications)
    fine = f"Our tables can be written under {names}." if names else "None covers our tables."
    yield from found or [Finding("publications", "ok", fine)]
