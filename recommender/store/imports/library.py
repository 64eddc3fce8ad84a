"""A dataset's music files, and its links to them. What was imported is never rewritten for them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
from psycopg import Cursor
from psycopg.sql import Identifier, Literal

from recommender.store.bulk import read_table, write_table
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
    """It works in the transaction of an import. Tables come as lists, one for each column."""

    def __init__(self, connection: Connection, dataset: str) -> None:
        self._connection = connection
        self._dataset = dataset

    def exists(self) -> bool:
        return has_library(self._connection, self._dataset)

    def folders(self) -> list[str]:
        return [folder for (folder,) in self._execute("folders")]

    def stamps(self) -> list[list[Any]]:
        return self._read("stamps", "path", "stamp", "folder")

    def files(self) -> list[list[Any]]:
        return self._read("files", "path", "title", "attributes")

    def items(self) -> list[list[Any]]:
        """Every key that the dataset has."""
        return self._read("items", "item", "title", "attributes", "plays", "only_in_feedback")

    def remove(self, paths: Collection[str]) -> None:
        if paths:
            self._execute("remove_files", paths=list(paths))

    def add(self, files: Mapping[str, list[str | None]]) -> None:
        """`files` has the columns of `library_files`, but for the dataset."""
        self._write("library_files", files)

    def link(self, keys: Mapping[str, str], links: Mapping[str, str | None]) -> None:
        """Give the stored files these keys, by path, and replace the links."""
        stored = zip(*self._read("keys", "path", "item"), strict=True)
        if changed := {path: keys.get(path) for path, item in stored if keys.get(path) != item}:
            self._execute("set_keys", paths=list(changed), items=list(changed.values()))
        self._execute("remove_links")
        self._write("library_links", {"item": list(links), "song": list(links.values())})

    def analyze(self) -> None:
        self._execute("analyze")

    def coverage(self) -> Coverage:
        return Coverage(*self._execute("coverage", examples=_EXAMPLES).fetchall()[0])

    def doubled(self, file_pattern: str) -> tuple[int, str | None]:
        """How many songs have a file for one key and something else for another; and one such."""
        count, example = self._execute("doubled", file=file_pattern).fetchall()[0]
        return count, example

    def _read(self, statement: str, *columns: str) -> list[list[Any]]:
        query = _SQL[statement].format(dataset=Literal(self._dataset))
        rows = read_table(self._connection, query, pa.schema(dict.fromkeys(columns, pa.string())))
        return [column.to_pylist() for column in rows.columns]

    def _write(self, table: str, columns: Mapping[str, list[str | None]]) -> None:
        if not (count := len(columns["item"])):
            return
        columns = {"dataset": [self._dataset] * count, **columns}
        rows = pa.table({name: pa.array(values, pa.string()) for name, values in columns.items()})
        write_table(self._connection, Identifier("recommender", table), rows)

    def _execute(self, statement: str, **values: object) -> Cursor[Any]:
        # The statistics know nothing yet of the rows that this transaction wrote.
        set_local(self._connection, enable_nestloop="off", jit="off")
        done = self._connection.execute(_SQL[statement], {"dataset": self._dataset, **values})
        self._connection.execute("set local enable_nestloop to default")
        return done
