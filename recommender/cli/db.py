"""The commands that set up and reach the database."""

import sys
from typing import Annotated

import typer

from recommender.cli.options import AsJson, DatabaseUrl
from recommender.cli.output import print_json, print_line, print_table
from recommender.errors import InputError

app = typer.Typer(help="Set up and reach the database.", no_args_is_help=True)


@app.command()
def upgrade(database_url: DatabaseUrl = None) -> None:
    """Create the recommender schema, or bring it up to date."""
    from recommender.store.server import migrate
    from recommender.store.server.connect import SCHEMA_REVISION, current_revision, locate_database
    from recommender.store.server.replication import unpublish_graphs

    database = locate_database(database_url)
    if current_revision(database) != SCHEMA_REVISION:
        migrate.upgrade(database)
    unpublish_graphs(database)
    with database.autocommit() as connection:
        address = database.address(connection)
    print_line(f"The schema is up to date (revision {SCHEMA_REVISION}) in {address}.")


@app.command()
def url(database_url: DatabaseUrl = None) -> None:
    """Print a URL that psql accepts, with the password if one was given."""
    from recommender.store.server.connect import reach_database
    from recommender.store.server.url import format_url

    print(format_url(reach_database(database_url).parameters))


@app.command()
def start(database_url: DatabaseUrl = None) -> None:
    """Start the embedded server. Any other command does so too."""
    from recommender.store.server.connect import embedded_server, open_database

    _require_embedded(database_url)
    open_database()
    print_line(f"The embedded server is running in {embedded_server().home}.")


@app.command()
def stop(database_url: DatabaseUrl = None) -> None:
    """Stop the embedded server."""
    from recommender.store.server.connect import embedded_server

    _require_embedded(database_url)
    was_running = embedded_server().stop()
    print_line(f"The embedded server {'has stopped' if was_running else 'was not running'}.")


@app.command(context_settings={"ignore_unknown_options": True})
def shell(
    arguments: Annotated[list[str] | None, typer.Argument(help="Passed on to psql.")] = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Open psql on the database."""
    from recommender.store.server.connect import reach_database
    from recommender.store.server.console import become_psql

    become_psql(reach_database(database_url), arguments or [])


def _require_embedded(database_url: str | None) -> None:
    from recommender.store.server.connect import configured_url

    if configured_url(database_url):
        raise InputError("A database URL is set, and this command is for the embedded server only.")


def sql(
    statement: Annotated[str, typer.Argument(help="SQL, or - to read it from standard input.")],
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Run SQL and print the rows."""
    from recommender.store.server.connect import reach_database
    from recommender.store.server.console import execute

    text = sys.stdin.read() if statement == "-" else statement
    answer = execute(reach_database(database_url), text)
    if as_json:
        names = _distinct(answer.columns)
        print_json([dict(zip(names, row, strict=True)) for row in answer.rows])
    elif answer.columns:
        print_table(answer.columns, answer.rows)
    else:
        print_line(answer.status)


def _distinct(columns: list[str]) -> list[str]:
    """`select count(a), count(b)` names both columns alike, and an object would lose one."""
    return [
        f"{name}_{place + 1}" if name in columns[:place] else name
        for place, name in enumerate(columns)
    ]
