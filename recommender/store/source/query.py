"""A user's query, wrapped so that its columns can be checked, converted and read in bulk."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta

import psycopg
import pyarrow as pa
from psycopg.sql import SQL, Composable, Composed, Identifier, Literal

from recommender.catalogue import ITEM_SCHEMA
from recommender.errors import InputError
from recommender.store.bulk import read_table
from recommender.store.server.database import Connection, describe, scalar, set_local
from recommender.store.source.rows import EDGE_SCHEMA, FEEDBACK_TEXTS, KEY, SourceRows
from recommender.store.statements import load_statements

ROW_SECURITY = "Row-level security"

_INTEGERS = {"int2", "int4", "int8"}
_FLOATS = {"float4", "float8"}
_NUMBERS = {*_INTEGERS, *_FLOATS, "numeric"}
_TIMES = {"timestamptz", "timestamp", "date", "time", "timetz", "interval"}
_SQL = load_statements(__name__)
_KEY_COLUMNS = ("session", "source", "target", "title", *FEEDBACK_TEXTS)
_AS_TEXT = {
    "date": SQL("to_json({}) #>> '{{}}'"),
    "timestamp": SQL("replace(to_json({}) #>> '{{}}', 'T', ' ')"),
    "timestamptz": SQL("replace(to_json({} at time zone 'UTC') #>> '{{}}', 'T', ' ') || '+00'"),
}
# SQLSTATEs that blame the query: it is unsupported, writes or has bad syntax;
_NOT_A_SELECT = ("0A", "25006", "25001", "42601")
# or it is wrong in cardinality, data or names.
_QUERY_FAULTS = (*_NOT_A_SELECT, "21", "22", "3F", "42")


class SourceQuery(SourceRows):
    """`rows` is the query as a subquery called `given`. Types are named as in `pg_type`."""

    renaming = "AS"

    def __init__(self, connection: Connection, key: str, query: str | Composable) -> None:
        self.connection = connection
        self.key = key
        if isinstance(query, str):
            query = SQL(query.strip().rstrip("; \t\n"))
        self.rows = SQL("(\n{}\n) as given").format(query)
        with self._diagnose():
            # A binary result takes the extended protocol, which refuses a second statement.
            columns = connection.execute(self._probe, binary=True).description or ()
        found = connection.execute(_SQL["type_names"], [[each.type_code for each in columns]])
        names: dict[int, str] = dict(found.fetchall())
        self.types = {each.name: names[each.type_code] for each in columns}

    @property
    def _probe(self) -> Composed:
        return SQL("select * from {} limit 0").format(self.rows)

    def row_security_note(self) -> str | None:
        """With `row_security` off, the server refuses what a policy would filter, also in views."""
        try:
            with self.connection.transaction(force_rollback=True):
                set_local(self.connection, row_security="off")
                self.connection.execute(self._probe, binary=True)
        except psycopg.errors.InsufficientPrivilege as error:
            table = re.search('".*"', describe(error))
            where = f" on the table {table[0]}" if table else ""
            return f"{ROW_SECURITY}{where} may hide rows from {self.key}."
        return None

    def plays(self, lookback: timedelta | None, most: int | None) -> pa.Table:
        position, position_type = self._position()
        keys = dict.fromkeys(["item", "session", "user"], KEY)
        turn = {"turn": pa.int64()} if "turn" in self.types else {}
        return self.read(
            _SQL["events"],
            pa.schema(keys | {"position": position_type, "time": pa.float64()} | turn),
            turn=SQL(", turn" if turn else ""),
            position=position,
            seconds=self._seconds(),
            recent=self._recent(lookback),
            most=Literal(most),
        )

    def edges(self, costs: Sequence[str], weight: str = "weight") -> pa.Table:
        texts = [
            self.as_float(name) if self.types[name] == "interval" else self.as_text(name)
            for name in costs
        ]
        further = Composed([SQL(", {}").format(text) for text in texts])
        schema = pa.schema([*EDGE_SCHEMA, *((f"cost {n}", pa.string()) for n in range(len(costs)))])
        return self.read(_SQL["edges"], schema, weight=self.as_float(weight), costs=further)

    def items(self) -> pa.Table:
        bundle = SQL("to_jsonb(given.attributes)" if "attributes" in self.types else "null::jsonb")
        durations = [
            SQL(" || jsonb_build_object({}::text, {})").format(name, self.as_float(name))
            for name, kind in self.types.items()
            if kind == "interval"
        ]
        attributes = _SQL["attributes"].format(bundle=bundle, durations=Composed(durations))
        return self.read(_SQL["items"], ITEM_SCHEMA, attributes=attributes)

    def seeds(self) -> pa.ChunkedArray:
        return self.read(_SQL["seeds"], pa.schema({"item": pa.string()}))["item"]

    def feedback(self) -> pa.Table:
        schema = pa.schema(dict.fromkeys(FEEDBACK_TEXTS, KEY) | {"time": pa.float64()})
        return self.read(_SQL["feedback"], schema, seconds=self._seconds())

    def two_users(self, lookback: timedelta | None) -> pa.Array:
        """Of the plays, or fewer if there are no more. It stops reading at the second."""
        if "user" not in self.types:
            return pa.array([], pa.string())
        schema, recent = pa.schema({"user": pa.string()}), self._recent(lookback)
        form = "lower({})" if self.types["user"] == "citext" else "{}"
        comparable = SQL(form).format(self.as_text("user"))
        users = self.read(_SQL["two_users"], schema, recent=recent, comparable=comparable)
        return users["user"].combine_chunks()

    def column(self, name: str) -> Composable:
        """The column, or null if the query has none of that name."""
        return Identifier("given", name) if name in self.types else SQL("null")

    def as_float(self, name: str) -> Composable:
        """Times and intervals are in seconds."""
        form = "date_part('epoch', {})" if self.types[name] in _TIMES else "{}::float8"
        return SQL(form).format(self.column(name))

    def as_text(self, name: str) -> Composable:
        """A key that is a date or a time is written one way, whatever the session's settings."""
        return _AS_TEXT.get(self.types.get(name, ""), SQL("{}::text")).format(self.column(name))

    def compares_loosely(self, name: str) -> bool:
        if self.types[name] not in ("text", "varchar", "bpchar"):
            return self.types[name] == "citext"
        query = _SQL["is_loose_collation"].format(column=self.column(name), rows=self.rows)
        return bool(scalar(self.connection.execute(query, binary=True)))

    def first_spellings(self, name: str, known: pa.Array, keys: pa.Array) -> pa.Array:
        """Only the server knows what is equal, so it is sent the keys."""
        return self.read(
            _SQL["first_spellings"],
            pa.schema({"key": pa.string()}),
            column=self.column(name),
            keys=Literal([*known.to_pylist(), *keys.to_pylist()]),
            skipped=Literal(len(known)),
        )["key"].combine_chunks()

    def read(self, statement: SQL, schema: pa.Schema, **parts: Composable) -> pa.Table:
        """The statement may use `rows`, and any of `_KEY_COLUMNS` as text."""
        with self._diagnose():
            keys = {name: self.as_text(name) for name in _KEY_COLUMNS}
            query = statement.format(rows=self.rows, **keys, **parts)
            return read_table(self.connection, query, schema)

    def _position(self) -> tuple[Composable, pa.DataType]:
        """In a form that keeps its order exactly, which a float does not beyond 2^53."""
        kind = self.types.get("position", "int8")
        if kind in _INTEGERS:
            return self.column("position"), pa.int64()
        if kind in _FLOATS or kind in _TIMES:
            return self.as_float("position"), pa.float64()
        return SQL("{}::numeric").format(self.column("position")), KEY

    def _seconds(self) -> Composable:
        if self.types.get("time") in _NUMBERS:
            return _SQL["seconds_from_epoch"]
        return SQL("date_part('epoch', {}::timestamptz)").format(self.column("time"))

    def _recent(self, lookback: timedelta | None) -> Composable:
        """It compares the bare column with constants of its type, for indexes and partitions."""
        if lookback is None or "time" not in self.types:
            return SQL("true")
        cutoff = self.connection.execute(_SQL["cutoff"], [lookback.total_seconds()])
        (written, seconds), kind = cutoff.fetchall()[0], self.types["time"]
        recent = SQL("{} >= {}").format(self._seconds(), seconds)
        if kind in ("timestamptz", "timestamp", "date"):
            cast = SQL("timestamptz" if kind == "timestamptz" else "timestamp")
            recent = SQL("time >= {}::{}").format(written, cast)
        elif kind in _NUMBERS:
            ranges = _SQL["recent_epoch"].format(*(math.floor(seconds) * 1000**n for n in range(4)))
            recent = SQL("{} and {}").format(ranges, recent)
        return SQL("time is null or {}").format(recent)

    @contextmanager
    def _diagnose(self) -> Iterator[None]:
        try:
            yield
        except psycopg.errors.InsufficientPrivilege:
            raise
        except psycopg.Error as error:
            if not (error.sqlstate or "").startswith(_QUERY_FAULTS):
                raise
            is_select = not (error.sqlstate or "").startswith(_NOT_A_SELECT)
            hint = "" if is_select else ". It must be a single SELECT that writes nothing."
            raise InputError(f"{self.key} failed: {describe(error)}{hint}") from error
