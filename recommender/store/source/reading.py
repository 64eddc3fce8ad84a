"""Read a job's input from one read-only snapshot: a dataset, or the user's own tables."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc
from psycopg.sql import SQL, Literal

from recommender.errors import InputError
from recommender.lists.catalogue import ITEM_SCHEMA, Catalogue
from recommender.lists.history import History
from recommender.store.database import Connection, Database, set_local
from recommender.store.datasets import require_dataset
from recommender.store.source.query import SourceQuery
from recommender.store.source.sessions import read_history
from recommender.store.source.settings import SourceSettings
from recommender.store.statements import load_statements

_SQL = load_statements("source")
_EDGE_SCHEMA = pa.schema({"source": pa.string(), "target": pa.string(), "weight": pa.float64()})


@dataclass(frozen=True, eq=False)
class SourceData:
    """What the source lacks is None. `is_ordered`: whether sessions have positions or times."""

    history: History | None
    is_ordered: bool
    edges: pa.Table | None
    catalogue: Catalogue
    seeds: pa.Array | None
    notes: list[str]


def read_source(
    database: Database, settings: SourceSettings, most_plays: int | None = None
) -> SourceData:
    """With `most_plays`, only that many are read: those that the server finds first."""
    with database.snapshot() as connection:
        if settings.dataset:
            require_dataset(connection, settings.dataset)
            set_local(connection, work_mem="128MB")  # or joining plays to sessions spills them all
        # All are checked before any is read, so that a typo is reported at once.
        sessions, edges, items, seeds = (
            _query(connection, settings, contents)
            for contents in ("sessions", "edges", "items", "seeds")
        )
        notes: list[str] = []
        history = read_history(sessions, settings, notes, most_plays) if sessions else None
        edge_rows = _read_edges(edges) if edges else None
        return SourceData(
            history=history if history and len(history.sessions) else None,
            is_ordered=bool(sessions and sessions.types.keys() & {"position", "time"}),
            edges=edge_rows if edge_rows is not None and len(edge_rows) else None,
            catalogue=Catalogue(_read_items(items) if items else ITEM_SCHEMA.empty_table()),
            seeds=_read_seeds(seeds) if seeds else None,
            notes=notes,
        )


def _query(connection: Connection, settings: SourceSettings, contents: str) -> SourceQuery | None:
    """A dataset is read through the same code as a user's tables, by a query of our own."""
    if text := getattr(settings, f"{contents}_query"):
        return SourceQuery(connection, f"source.{contents}_query", text)
    if settings.dataset and (ours := _SQL.get(f"dataset_{contents}")):
        return SourceQuery(
            connection, "source.dataset", ours.format(dataset=Literal(settings.dataset))
        )
    return None


def _read_edges(query: SourceQuery) -> pa.Table:
    query.check_columns(_EDGE_SCHEMA.names, [])
    return query.read(_SQL["edges"], _EDGE_SCHEMA)


def _read_items(query: SourceQuery) -> pa.Table:
    query.check_columns(["item"], None)
    bundle = SQL("null::jsonb")
    if "attributes" in query.types:
        bundle = SQL("to_jsonb(given.attributes)")
    attributes = _SQL["attributes"].format(bundle=bundle)
    rows = query.read(
        _SQL["items"], ITEM_SCHEMA, title=query.column("title"), attributes=attributes
    )
    rows = rows.filter(rows["item"].is_valid())
    counts = pc.value_counts(rows["item"])
    repeated = counts.field("values").filter(pc.greater(counts.field("counts"), 1))
    if len(repeated):
        raise InputError(
            f"source.items_query returns the item {repeated[0].as_py()!r} more than once."
            " Gather several values of an attribute with array_agg."
        )
    return rows


def _read_seeds(query: SourceQuery) -> pa.Array:
    query.check_columns(["item"], [])
    rows = query.read(_SQL["seeds"], pa.schema({"item": pa.string()}))
    return rows["item"].combine_chunks().sort()
