"""Read a source's plays and group them into sessions."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.cohesion.sessions import Events, group_into_sessions
from recommender.errors import InputError
from recommender.lists.inputs import History
from recommender.store.source.rows import SourceRows
from recommender.store.source.settings import SourceSettings
from recommender.store.source.spellings import Spellings
from recommender.wording import counted

_MOST_SECONDS = 253_402_300_800  # the year 10000


def read_history(
    query: SourceRows,
    settings: SourceSettings,
    item_spellings: Spellings,
    notes: list[str],
    most_plays: int | None = None,
) -> History:
    # A dataset also says in which order its plays of one time were imported.
    turn = ["turn"] if settings.dataset and not settings.sessions_query else []
    query.check_columns(["item"], ["session", "position", "time", "user", *turn])
    if not query.types.keys() & {"session", "time", "user"}:
        raise InputError("source.sessions_query must return a session, time or user column.")
    rows = query.plays(settings.lookback, most_plays)
    rows = _usable(with_moments(rows, notes, "play"), notes)
    for key in ("session_gap", "lookback"):
        if getattr(settings, key) and len(rows) and not _has(rows, "time"):
            raise InputError(f"source.{key} needs plays with times, and these have none.")

    def numbered(name: str, spellings: Spellings) -> tuple[NDArray[np.int32], pa.Array]:
        return _numbered(rows[name], partial(spellings.of, query=query, column=name))

    items, item_keys = numbered("item", item_spellings)
    (users, user_keys), (sessions, session_keys) = (
        numbered(name, Spellings()) if _has(rows, name) else (None, item_keys[:0])
        for name in ("user", "session")
    )
    events = Events(
        item_count=len(item_keys),
        items=items,
        sessions=sessions,
        users=users,
        positions=_in_order(rows["position"]) if _has(rows, "position") else None,
        times=rows["time"].to_numpy() if _has(rows, "time") else None,
        turns=_in_order(rows["turn"]) if turn and _has(rows, "turn") else None,
    )
    rows = None  # sorting the events is the peak of the stage's memory
    grouped = group_into_sessions(events, settings.session_gap)
    is_ordered = events.positions is not None or events.times is not None
    return History(grouped, item_keys, user_keys, session_keys, is_ordered)


def _in_order(positions: pa.ChunkedArray) -> NDArray[Any]:
    """Numbers that sort as the positions do, with the unknown last."""
    if positions.type == pa.int64():
        return np.asarray(positions.fill_null(np.iinfo(np.int64).max))
    if positions.type == pa.float64():
        return np.asarray(positions)
    encoded = positions.unify_dictionaries().combine_chunks()
    values = np.array(encoded.dictionary.cast(pa.float64()))
    is_number = ~np.isnan(values)
    if len(np.unique(values[is_number])) < is_number.sum():  # some differ only in later digits
        decimals = np.array([*map(Decimal, encoded.dictionary.filter(is_number).to_pylist())])
        values[is_number] = np.unique(decimals, return_inverse=True)[1]
    return np.asarray(np.append(values, np.nan)[encoded.indices.fill_null(-1).to_numpy()])


def with_moments(rows: pa.Table, notes: list[str], noun: str) -> pa.Table:
    """From seconds to timestamps. One such as '-infinity' stands for "never", and is unknown."""

    def moments(seconds: pa.Array) -> pa.Array:
        real = pc.if_else(pc.less(pc.abs(seconds), float(_MOST_SECONDS)), seconds, None)
        microseconds = pc.round(pc.multiply(real, 1e6)).cast(pa.int64(), safe=False)
        return microseconds.cast(pa.timestamp("us"))

    times = pa.chunked_array(map(moments, rows["time"].chunks), pa.timestamp("us"))
    if unreal := times.null_count - rows["time"].null_count:
        notes.append(
            f"Took {counted(unreal, noun)} to have no time, since it was infinite or beyond"
            " the year 9999."
        )
    return rows.drop_columns("time").append_column("time", times)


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


def _numbered(
    column: pa.ChunkedArray, respell: Callable[..., pa.Array]
) -> tuple[NDArray[np.int32], pa.Array]:
    """Each row's place among the sorted keys (-1 for null), and those keys."""
    encoded = column.unify_dictionaries().combine_chunks()
    spelt = respell(encoded.dictionary, uses=encoded)
    keys = pc.unique(spelt).sort()
    places = np.append(pc.index_in(spelt, keys).to_numpy(), -1).astype(np.int32)
    return places[encoded.indices.fill_null(-1).to_numpy()], keys
