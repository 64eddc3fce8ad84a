import logging
from typing import Annotated

import typer

from recommender.cli.confirm import confirm
from recommender.cli.options import AsJson, DatabaseUrl, Yes
from recommender.cli.output import print_json, print_line
from recommender.errors import RecommenderError
from recommender.formats.spelling import regular_text, spellings
from recommender.wording import counted

logger = logging.getLogger(__name__)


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
    database = open_database(database_url)
    erased = erasure.erase_user(database, spellings(user))
    is_found = bool(erased.sessions or erased.lists)
    if as_json:
        print_json(erased)
    elif is_found:
        print_line(
            f"Erased {counted(erased.sessions, 'session')}, {counted(erased.plays, 'play')}"
            f" and {counted(erased.lists, 'list')}."
        )
    # They may be other people, so they are only pointed out.
    similar = ", ".join(map(repr, erasure.similar_users(database, regular_text(user))))
    if similar and not is_found:
        raise RecommenderError(f"Nothing was erased: there is no user {user!r}, only {similar}.")
    if similar:
        logger.warning("%s", f"Kept the data of {similar}. If that is the same user, erase it too.")
    elif not is_found:
        logger.warning("%s", f"Nothing was erased: nothing is stored for the user {user!r}.")
