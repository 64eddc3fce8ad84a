"""A DataFrame in place of a source query. Its values are read as PostgreSQL would give them."""

import json
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal, InvalidOperation
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from recommender.catalogue import ITEM_SCHEMA, as_number
from recommender.errors import InputError
from recommender.store.source.rows import EDGE_SCHEMA, FEEDBACK_TEXTS, SourceRows

_NUMBERS = {"integer", "floating", "mixed-integer-float", "decimal", "empty"}
_EPOCH = pd.Timestamp(0, unit="us", tz=UTC)


class SourceFrame(SourceRows):
    renaming = "DataFrame.rename"

    def __init__(self, key: str, frame: pd.DataFrame) -> None:
        self.key, self._frame = key, frame.rename(columns=str)
        if len(repeated := self._frame.columns[self._frame.columns.duplicated()]):
            raise InputError(f"{key} returns the column {repeated[0]!r} more than once.")
        self.types = {str(name): str(kind) for name, kind in self._frame.dtypes.items()}

    def plays(self, lookback: timedelta | None, most: int | None) -> pa.Table:
        keys = {name: self._keys(name) for name in ("item", "session", "user")}
        seconds = self._seconds()
        times = pa.array(seconds, from_pandas=True)
        rows = pa.table(keys | {"position": self._positions(), "time": times})
        if lookback:
            rows = rows.filter(~(seconds < time.time() - lookback.total_seconds()))
        return rows[:most]

    def edges(self, costs: Sequence[str], weight: str = "weight") -> pa.Table:
        texts = [self._keys(name).dictionary_decode() for name in ("source", "target", *costs)]
        if (given := self._frame[weight]).dtype.kind in "iuf":
            weights = given.to_numpy(np.float64, na_value=np.nan)
        else:
            weights = np.array([as_number(_as_json(each)) for each in given], np.float64)
        return pa.table([*texts[:2], weights, *texts[2:]], names=[*EDGE_SCHEMA.names, *costs])

    def items(self) -> pa.Table:
        rows: list[dict[str, Any]] = [{} for _ in range(len(self._frame))]
        further = [name for name in self.types if name not in ("item", "title")]
        for name in sorted(further, key=lambda name: name == "attributes"):  # whose keys win
            for row, value in zip(rows, map(_as_json, self._frame[name].array), strict=True):
                if name != "attributes":
                    row[name] = value
                elif isinstance(value, dict):
                    row.update(value)
        texts = [self._keys(name).dictionary_decode() for name in ("item", "title")]
        with self._reading("of each attribute", "text that can be encoded"):
            attributes = pa.array(
                [json.dumps(row, ensure_ascii=False) for row in rows], pa.string()
            )
        return pa.table([*texts, attributes], schema=ITEM_SCHEMA)

    def seeds(self) -> pa.ChunkedArray:
        return pa.chunked_array([self._keys("item").dictionary_decode().drop_null()])

    def feedback(self) -> pa.Table:
        texts = {name: self._keys(name) for name in FEEDBACK_TEXTS}
        return pa.table(texts | {"time": pa.array(self._seconds(), from_pandas=True)})

    def _keys(self, name: str) -> pa.DictionaryArray:
        with self._reading(name, "text"):
            codes, texts = self._distinct(name, _as_text)
            places = pa.array(codes, pa.int32(), mask=codes < 0)
            return pa.DictionaryArray.from_arrays(places, pa.array(texts, pa.string()))

    def _positions(self) -> pa.Array:
        """Their ranks, which keep the order of any numbers or times exactly."""
        with self._reading("position", "numbers or times"):
            codes, values = self._distinct("position", _as_position)
            ranks = np.unique(np.array(values, object), return_inverse=True)[1]
        return pa.array(np.append(ranks, 0)[codes], pa.int64(), mask=codes < 0)

    def _seconds(self) -> NDArray[np.float64]:
        """A time without a zone is in UTC. A number is in the largest unit that is before 5000."""
        column = self._column("time")
        if isinstance(column.dtype, pd.CategoricalDtype):
            column = column.astype(object)
        if pd.api.types.infer_dtype(column) in _NUMBERS:
            numbers = column.to_numpy(np.float64, na_value=np.nan)
            return np.asarray(numbers / 1000.0 ** np.digitize(np.abs(numbers), [1e11, 1e14, 1e17]))
        with self._reading("time", "times, such as 2024-12-31 23:59:00, or numbers of seconds"):
            moments = pd.to_datetime(column, utc=True, format="ISO8601", errors="coerce")
            if len(unread := column[moments.isna().to_numpy() & column.notna().to_numpy()]):
                raise ValueError(f"it has {unread.iloc[0]!r:.80}")
        since = moments.dt.as_unit("us") - _EPOCH
        return np.asarray(since.to_numpy("timedelta64[us]") / np.timedelta64(1, "s"))

    def _column(self, name: str) -> "pd.Series[Any]":
        if name in self.types:
            return self._frame[name]
        return pd.Series(np.full(len(self._frame), np.nan))

    def _distinct(
        self, name: str, convert: Callable[[Any], Any]
    ) -> tuple[NDArray[np.intp], list[Any]]:
        """Each row's place among the column's values, or -1 if it has none, and those converted."""
        codes, values = pd.factorize(self._column(name))
        return codes, [*map(convert, values.array)]

    @contextmanager
    def _reading(self, name: str, wanted: str) -> Iterator[None]:
        try:
            yield
        except (ArithmeticError, TypeError, ValueError) as error:
            raise InputError(f"{self.key}: the column {name} must hold {wanted}: {error}") from None


def _as_text(value: Any) -> str:
    if isinstance(value, datetime):
        moment = value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value
        whole, _, fraction = moment.isoformat(" ").partition(".")
        return f"{whole}.{fraction}".rstrip("0").rstrip(".") + "+00" * bool(value.tzinfo)
    if isinstance(value, bool | np.bool_ | float | np.floating | timedelta):
        return json.dumps(_as_json(value)).strip('"')
    return f"\\x{value.hex()}" if isinstance(value, bytes) else str(value)


def _as_position(value: Any) -> Any:
    try:
        return Decimal(value) if isinstance(value, str) else value
    except InvalidOperation:
        raise ValueError(f"it has {value!r:.80}") from None


def _as_json(value: Any) -> Any:
    """A whole float is an integer, since a blank turns a column of integers into floats."""
    if isinstance(value, Mapping):
        return {str(name): _as_json(each) for name, each in value.items()}
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        return [
            *map(_as_json, sorted(value, key=str) if isinstance(value, set | frozenset) else value)
        ]
    if pd.isna(value):
        return None
    if isinstance(value, timedelta | np.timedelta64):
        return _as_json(pd.Timedelta(value).total_seconds())
    if isinstance(value, bool | int | np.bool_ | np.integer):
        return value.item() if isinstance(value, np.generic) else value
    if isinstance(value, Real | Decimal):
        exact = Decimal(str(value))  # A float32's 0.1 is 0.1, and not 0.10000000149.
        if not math.isfinite(exact):
            return str(exact)
        return int(exact) if exact == exact.to_integral_value() else float(exact)
    return value.isoformat() if isinstance(value, date) else _as_text(value)
