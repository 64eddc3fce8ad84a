"""Signs that a dataset has the staged plays already, read in another way.

An earlier release or other flags can give the same rows other keys or times. Which reading is right
cannot be proven, so the import stops, and deletes nothing.
"""

from typing import Literal

from recommender.errors import InputError
from recommender.store.server.database import Connection, set_local
from recommender.store.statements import load_statements

Sign = Literal["other_session", "other_item", "other_user", "other_time"]

_SQL = load_statements(__name__)
_OFFLINE = " If it was played offline, name the extended history in this command too."


def refuse_doubling(connection: Connection, dataset: str, sign: Sign, files: set[str]) -> None:
    """`files` are the keys that the files would have, were each misread as one session."""
    set_local(connection, enable_nestloop="off")  # the planner cannot know a log's size
    found = connection.execute(_SQL[sign], {"dataset": dataset, "files": list(files)}).fetchone()
    connection.execute("set local enable_nestloop to default")
    if found:
        raise InputError(
            f"Plays would count twice: {dataset} seems to have them already, read in another way."
            f" It has {found[0]}.{_OFFLINE * (sign == 'other_time')} To read them afresh, pass"
            " --replace with all of the dataset's files of sessions. If they are other plays,"
            " pass --append. Nothing was imported."
        )
