"""A dataset's music files, and its links to them. What was imported is never rewritten for them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from psycopg import Cursor

from recommender.store.server.database import Connection, scalar, set_local
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)
_EXAMPLES = 5


@dataclass(frozen=True)
class Coverage:
    """How much of what was played has a file. `not_matched` are the most played that have none."""

    songs: int
    songs_matched: int
    plays: int
    plays_matched: int
    never_played: int
    keys_joined: int
    not_matched: list[str]


def has_library(connection: Connection, dataset: str) -> bool:
    query = "select exists (select from recommender.library_files where dataset = %s)"
    return bool(scalar(connection.execute(query, [dataset])))


class StoredLibrary:
    """It works in the transaction of an import. Attributes are JSON text."""

    def __init__(self, connection: Connection, dataset: str) -> None:
        self._connection = connection
        self._dataset = dataset

    def exists(self) -> bool:
        return has_library(self._connection, self._dataset)

    def folders(self) -> list[str]:
        return [folder for (folder,) in self._execute("folders")]

    def stamps(self) -> list[tuple[str, str, str]]:
        """Each file's path, stamp and folder."""
        return self._execute("stamps").fetchall()

    def files(self) -> list[tuple[str, str | None, str, str | None]]:
        """Each file's path, title, attributes and key."""
        return self._execute("files").fetchall()

    def items(self) -> list[tuple[str, str | None, str, bool, bool]]:
        """Every key, its title and attributes, if it was played, and if only feedback has it."""
        return self._execute("items").fetchall()

    def remove(self, paths: Collection[str]) -> None:
        if paths:
            self._execute("remove_files", paths=list(paths))

    def add(self, files: Iterable[tuple[str | None, ...]]) -> None:
        """Each has its path, folder, stamp, key, title and attributes."""
        self._copy("add_files", files)

    def link(self, keys: Mapping[str, str | None], links: Mapping[str, str | None]) -> None:
        """Give some files these keys, by path, and replace the links."""
        if keys:
            self._execute("set_keys", paths=list(keys), items=list(keys.values()))
        self._execute("remove_links")
        self._copy("add_links", links.items())
        self._execute("analyze")

    def coverage(self) -> Coverage:
        return Coverage(*self._execute("coverage", examples=_EXAMPLES).fetchall()[0])

    def doubled(self, file_pattern: str) -> tuple[int, str | None]:
        """How many songs have a file for one key and something else for another; and one such."""
        count, example = self._execute("doubled", file=file_pattern).fetchall()[0]
        return count, example

    def _copy(self, statement: str, rows: Iterable[tuple[str | None, ...]]) -> None:
        # Row by row: loading Arrow and pandas would take longer than a rescan does.
        with self._connection.cursor().copy(_SQL[statement]) as copy:
            for row in rows:
                copy.write_row((self._dataset, *row))

    def _execute(self, statement: str, **values: object) -> Cursor[Any]:
        # The statistics know nothing yet of the rows that this transaction wrote.
        set_local(self._connection, enable_nestloop="off", jit="off")
        done = self._connection.execute(_SQL[statement], {"dataset": self._dataset, **values})
        self._connection.execute("set local enable_nestloop to default")
        return done
