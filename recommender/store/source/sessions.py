"""Read plays from a query and group them into sessions."""

from datetime import timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from psycopg.sql import SQL, Composable, Literal

from recommender.cohesion.sessions import Events, group_into_sessions
from recommender.errors import InputError
from recommender.lists.history import History
from recommender.store.source.query import SourceQuery
from recommender.store.source.settings import SourceSettings
from recommender.store.statements import load_statements
from recommender.wording import counted

_SQL = load_statements("source")
_KEY = pa.dictionary(pa.int32(), pa.string())
_EVENT_SCHEMA = pa.schema(
    {"item": _KEY, "session": _KEY, "user": _KEY, "position": pa.float64(), "time": pa.int64()}
)
_NUMBER_TYPES = ("int", "float", "numeric")


def read_history(
    query: SourceQuery, settings: SourceSettings, notes: list[str], most_plays: int | None = None
) -> History:
    query.check_columns(["item"], ["session", "position", "time", "user"])
    if not query.types.keys() & {"session", "time", "user"}:
        raise InputError("source.sessions_query must return a session, time or user column.")
    rows = query.read(
        _SQL["events"],
        _EVENT_SCHEMA,
        session=query.column("session"),
        user=query.column("user"),
        position=query.column("position"),
        time=_time(query),
        recent=_recent(settings.lookback),
        most=Literal(most_plays),
    )
    rows = _usable(rows, notes)
    for key in ("session_gap", "lookback"):
        if getattr(settings, key) and len(rows) and not _has(rows, "time"):
            raise InputError(f"source.{key} needs plays with times, and these have none.")

    items, item_keys = _numbered(rows["item"])
    users, user_keys = _numbered(rows["user"]) if _has(rows, "user") else (None, item_keys[:0])
    events = Events(
        item_count=len(item_keys),
        items=items,
        sessions=_numbered(rows["session"])[0] if _has(rows, "session") else None,
        users=users,
        positions=rows["position"].to_numpy() if _has(rows, "position") else None,
        times=rows["time"].cast(pa.timestamp("us")).to_numpy() if _has(rows, "time") else None,
    )
    del rows  # sorting the events is the peak of the stage's memory
    return History(group_into_sessions(events, settings.session_gap), item_keys, user_keys)


def _time(query: SourceQuery) -> Composable:
    if query.types.get("time", "").startswith(_NUMBER_TYPES):
        return _SQL["time_from_epoch"]
    return SQL("{}::timestamptz").format(query.column("time"))


def _recent(lookback: timedelta | None) -> Composable:
    if lookback is None:
        return SQL("true")
    return SQL("time is null or time >= now() - {}").format(Literal(lookback))


def _usable(rows: pa.Table, notes: list[str]) -> pa.Table:
    has = {name: rows[name].is_valid() for name in ("item", "session", "user", "time")}
    usable = pc.and_(has["item"], pc.or_(has["session"], pc.or_(has["user"], has["time"])))
    if skipped := len(rows) - (pc.sum(usable).as_py() or 0):
        notes.append(
            f"Skipped {counted(skipped, 'play')} with no item, or no session, user or time."
        )
    return rows.filter(usable) if skipped else rows


def _has(rows: pa.Table, column: str) -> bool:
    return bool(rows[column].null_count < len(rows))


def _numbered(column: pa.ChunkedArray) -> tuple[NDArray[np.int32], pa.Array]:
    """Each row's place among the sorted keys (-1 for null), and those keys."""
    encoded = column.unify_dictionaries().combine_chunks()
    order = pc.sort_indices(encoded.dictionary)
    places = np.append(np.argsort(order.to_numpy()), -1).astype(np.int32)
    return places[encoded.indices.fill_null(-1).to_numpy()], encoded.dictionary.take(order)
