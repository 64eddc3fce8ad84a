"""Read a job's input from one read-only snapshot: a dataset, or the user's own tables."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc
from psycopg.sql import Literal

from recommender.catalogue import ITEM_SCHEMA, Catalogue
from recommender.errors import InputError
from recommender.lists.inputs import History
from recommender.paths.edge_costs import cost_columns
from recommender.store.imports.datasets import require_dataset
from recommender.store.imports.library import has_library
from recommender.store.server.database import Connection, Database, set_local
from recommender.store.server.url import parse_url
from recommender.store.source.feedback import read_feedback
from recommender.store.source.query import SourceQuery
from recommender.store.source.rows import EDGE_SCHEMA, SourceRows
from recommender.store.source.sessions import read_history
from recommender.store.source.settings import SourceSettings
from recommender.store.source.spellings import Spellings
from recommender.store.source.travel import read_travel
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)
_NO_KEYS = pa.array([], pa.string())


@dataclass(frozen=True, eq=False)
class SourceData:
    """What the source lacks is None. `is_ordered`: whether sessions have positions or times.

    `edge_costs` are the further columns of `edges` that were asked for, by name.
    `feedback` has rows of `FEEDBACK_SCHEMA`, and `travel` has `source`, `target` and `minutes`.
    """

    history: History | None
    is_ordered: bool
    edges: pa.Table | None
    catalogue: Catalogue
    seeds: pa.Array | None
    notes: list[str]
    edge_costs: Mapping[str, pa.ChunkedArray] = field(default_factory=dict)
    feedback: pa.Table | None = None
    travel: pa.Table | None = None


def read_source(
    database: Database,
    settings: SourceSettings,
    most_plays: int | None = None,
    *,
    cost_names: Iterable[str] = (),
) -> SourceData:
    """With `most_plays`, only that many are read: those that the server finds first.

    `cost_names` are the further columns to read from `edges_query`.
    """
    with ExitStack() as stack:
        queries = _queries(database, settings, stack)
        notes = [note for query in queries if query and (note := query.row_security_note())]
        return read_rows(
            settings, *queries, notes=notes, most_plays=most_plays, cost_names=cost_names
        )


def read_rows(
    settings: SourceSettings,
    sessions: SourceRows | None,
    edges: SourceRows | None,
    items: SourceRows | None,
    seeds: SourceRows | None,
    feedback: SourceRows | None = None,
    travel: SourceRows | None = None,
    *,
    notes: Sequence[str] = (),
    most_plays: int | None = None,
    cost_names: Iterable[str] = (),
) -> SourceData:
    """From queries or DataFrames alike."""
    notes = list(notes)

    @cache
    def catalogue() -> Catalogue:
        """Read last unless its spellings are needed, so that it misses the peak of memory."""
        return Catalogue(_read_items(items) if items else ITEM_SCHEMA.empty_table())

    spellings = Spellings(lambda: catalogue().keys)
    history = sessions and read_history(sessions, settings, spellings, notes, most_plays)
    edge_rows, costs = _read_edges(edges, cost_names, spellings, notes) if edges else (None, {})
    if settings.items_query and not len(catalogue()):
        notes.append("source.items_query returns no items.")
    source = SourceData(
        history=history if history and len(history.sessions) else None,
        is_ordered=bool(sessions and sessions.types.keys() & {"position", "time"}),
        edges=edge_rows if edge_rows is not None and len(edge_rows) else None,
        catalogue=catalogue(),
        seeds=read_seeds(seeds, spellings) if seeds else None,
        notes=notes,
        edge_costs=costs,
        travel=read_travel(travel, spellings, notes) if travel else None,
    )
    others = [each for each in (sessions, items) if each]
    return with_feedback(source, feedback, settings, others) if feedback else source


def with_feedback(
    source: SourceData,
    feedback: SourceRows,
    settings: SourceSettings,
    others: Sequence[SourceRows] = (),
) -> SourceData:
    """`others` gave the source's plays and items."""
    history, items, notes = source.history, [source.catalogue.keys], list(source.notes)
    if history:
        items.append(history.item_keys)
    if source.edges is not None:
        items += [*source.edges["source"].chunks, *source.edges["target"].chunks]
    known = {
        "item": pc.unique(pa.chunked_array(items, pa.string())).drop_null(),
        "user": history.user_keys if history else _NO_KEYS,
    }
    rows = read_feedback(feedback, settings.lookback, known, notes, others)
    return replace(source, feedback=rows, notes=notes)


def read_without_plays(
    database: Database, settings: SourceSettings, known: Mapping[str, pa.Array], patience: str
) -> tuple[pa.Table, Catalogue, pa.Array] | None:
    """The feedback, if there is any; the catalogue; and up to two users of the plays.

    Keys are spelt as those `known`. A query that takes longer than `patience` fails.
    """
    if not (settings.feedback_query or settings.dataset):
        return None
    with ExitStack() as stack:
        sessions, _, items, _, feedback, _ = _queries(database, settings, stack, patience)
        assert feedback
        users = sessions.two_users(settings.lookback) if sessions else _NO_KEYS
        if sessions and len(users):
            users = Spellings(lambda: known["user"]).of(users, sessions, "user")
        known = {**known, "user": pa.concat_arrays([known["user"], users])}
        others = [each for each in (sessions, items) if each]
        if (rows := read_feedback(feedback, None, known, [], others)) is None:
            return None
        return rows, Catalogue(_read_items(items) if items else ITEM_SCHEMA.empty_table()), users


def other_server(settings: SourceSettings) -> Database | None:
    if settings.url_env is None:
        return None
    if not (url := os.environ.get(settings.url_env, "").strip()):
        raise InputError(f"source.url_env names the variable {settings.url_env}, which is not set.")
    try:
        return Database(parse_url(url), name=f"source.url_env ({settings.url_env})")
    except InputError as error:
        raise InputError(f"source.url_env ({settings.url_env}): {error}") from None


def _queries(
    database: Database, settings: SourceSettings, stack: ExitStack, patience: str | None = None
) -> list[SourceQuery | None]:
    """All are checked before any is read, so that a typo is reported at once.

    A dataset is read through the same code as a user's tables, by queries of our own.
    """

    def snapshot(server: Database) -> Connection:
        connection = stack.enter_context(server.snapshot(as_in_psql=True))
        if patience:
            set_local(connection, statement_timeout=patience)
        return connection

    at_home = cache(lambda: snapshot(database))

    if settings.dataset:
        require_dataset(at_home(), settings.dataset)
        set_local(at_home(), work_mem="128MB")  # or joining plays to sessions spills them all
    kind = "library" if settings.dataset and has_library(at_home(), settings.dataset) else "dataset"
    other = other_server(settings)
    theirs = snapshot(other) if other else at_home()

    def query(contents: str) -> SourceQuery | None:
        if text := getattr(settings, f"{contents}_query"):
            return SourceQuery(theirs, f"source.{contents}_query", text)
        if settings.dataset and (ours := _SQL.get(f"{kind}_{contents}")):
            composed = ours.format(dataset=Literal(settings.dataset))
            return SourceQuery(at_home(), "source.dataset", composed)
        return None

    return [*map(query, ("sessions", "edges", "items", "seeds", "feedback", "travel"))]


def _read_edges(
    query: SourceRows, cost_names: Iterable[str], spellings: Spellings, notes: list[str]
) -> tuple[pa.Table, dict[str, pa.ChunkedArray]]:
    query.check_columns(EDGE_SCHEMA.names, None)
    named = cost_columns(cost_names, list(query.types), "source.edges_query")
    if unused := [
        name for name in query.types if name not in (*EDGE_SCHEMA.names, *named.values())
    ]:
        notes.append(
            f"source.edges_query returns {', '.join(unused)}, which rules.edge_costs does not name."
        )
    rows = query.edges([*named.values()])
    for place, name in enumerate(("source", "target")):
        rows = rows.set_column(place, name, spellings.of(rows[name], query, name))
    further = rows.columns[len(EDGE_SCHEMA) :]
    return rows.select(EDGE_SCHEMA.names), dict(zip(named, further, strict=True))


def _read_items(query: SourceRows) -> pa.Table:
    query.check_columns(["item"], None)
    rows = query.items()
    rows = rows.filter(rows["item"].is_valid())
    counts = pc.value_counts(rows["item"])
    repeated = counts.field("values").filter(pc.greater(counts.field("counts"), 1))
    if len(repeated):
        raise InputError(
            f"source.items_query returns the item {repeated[0].as_py()!r} more than once."
            " Gather several values of an attribute with array_agg."
        )
    return rows


def read_seeds(query: SourceRows, spellings: Spellings | None = None) -> pa.Array:
    query.check_columns(["item"], [])
    return pc.unique((spellings or Spellings()).of(query.seeds(), query, "item")).sort()
