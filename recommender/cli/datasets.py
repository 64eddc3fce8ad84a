"""The commands that list and remove imported data."""

import logging
from dataclasses import asdict, astuple
from typing import Annotated

import typer

from recommender.cli.options import AsJson, DatabaseUrl, Yes
from recommender.cli.output import confirm, print_json, print_line, print_table
from recommender.errors import RecommenderError
from recommender.formats.text import regular_text, spellings
from recommender.wording import counted

app = typer.Typer(help="List and remove datasets.", no_args_is_help=True)

logger = logging.getLogger(__name__)

_OUT_OF_REACH = (
    "Remove any other copies of their lists yourself: files of `export` and `report`, those in a"
    " folder that no kept run names in publish.export, and what a player has imported."
)


@app.command("list")
def list_(as_json: AsJson = False, database_url: DatabaseUrl = None) -> None:
    """List the datasets and their sizes."""
    from recommender.store.imports.datasets import list_datasets
    from recommender.store.server.connect import open_database

    found = list_datasets(open_database(database_url))
    if as_json:
        print_json(found)
    else:
        columns = ["name", "items", "sessions", "plays", "edges", "feedback", "imported"]
        print_table(columns, map(astuple, found))


@app.command()
def remove(
    name: Annotated[str, typer.Argument(help="The dataset's name.")],
    yes: Yes = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Remove a dataset. Published lists stay."""
    from recommender.store.imports.datasets import remove_dataset
    from recommender.store.server.connect import open_database

    confirm(f"Remove the dataset {name!r}?", yes)
    remove_dataset(open_database(database_url), name)
    print_line(f"Removed the dataset {name}.")


def erase_user(
    user: Annotated[str, typer.Argument(help="The user's key.")],
    yes: Yes = False,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Erase a user's imported sessions, feedback and lists, from every dataset and job."""
    from recommender.pipeline.exporting import withdraw_files
    from recommender.store.imports import erasure
    from recommender.store.runs.exports import personal_export_folders
    from recommender.store.server.connect import open_database

    confirm(f"Erase all data of the user {user!r}?", yes)
    database = open_database(database_url)
    erased = erasure.erase_user(database, spellings(user))
    withdrawn = withdraw_files(database, personal_export_folders(database), spellings(user))
    is_found = any(astuple(erased)) or withdrawn.files > 0
    if as_json:
        print_json(asdict(erased) | {"files": withdrawn.files, "files_left": withdrawn.left})
    elif is_found:
        counts = [counted(erased.sessions, "session"), counted(erased.plays, "play")]
        if erased.feedback:
            counts.append(f"{counted(erased.feedback, 'row')} of feedback")
        if erased.ban_lists:
            counts.append(f"the bans in {counted(erased.ban_lists, 'run')}")
        if withdrawn.files:
            counts.append(counted(withdrawn.files, "exported file"))
        print_line(f"Erased {', '.join(counts)} and {counted(erased.lists, 'list')}.")
    for left in withdrawn.left:
        logger.warning("%s", f"Not erased: {left}")
    if is_found:
        logger.info(_OUT_OF_REACH)
    # Similar keys may belong to other people, so they are named but not erased.
    similar = ", ".join(map(repr, erasure.similar_users(database, regular_text(user))))
    if similar and not is_found:
        raise RecommenderError(f"Nothing was erased: there is no user {user!r}, only {similar}.")
    if similar:
        logger.warning("%s", f"Kept the data of {similar}. If that is the same user, erase it too.")
    elif not is_found:
        logger.warning("%s", f"Nothing was erased: nothing is stored for the user {user!r}.")
