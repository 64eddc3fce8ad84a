from typing import Annotated

import typer

from recommender.cli.confirm import confirm
from recommender.cli.options import AsJson, DatabaseUrl, Yes
from recommender.cli.output import print_json, print_line
from recommender.formats.spelling import spellings
from recommender.wording import counted


def erase_user(
    user: Annotated[str, typer.Argument(help="The user's key.")],
    yes: Yes = False,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Erase a user's imported sessions and their lists, from every dataset and job."""
    from recommender.store import erasure
    from recommender.store.connect import open_database

    confirm(f"Erase all data of the user {user!r}?", yes)
    erased = erasure.erase_user(open_database(database_url), spellings(user))
    if as_json:
        print_json(erased)
    else:
        print_line(
            f"Erased {counted(erased.sessions, 'session')}, {counted(erased.plays, 'play')}"
            f" and {counted(erased.lists, 'list')}."
        )
