"""What one part of a source gives, be it a query or a DataFrame."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import ClassVar

import pyarrow as pa

from recommender.errors import InputError, did_you_mean

KEY = pa.dictionary(pa.int32(), pa.string())
EDGE_SCHEMA = pa.schema({"source": pa.string(), "target": pa.string(), "weight": pa.float64()})
FEEDBACK_TEXTS = ("user", "item", "attribute", "value", "kind")


class SourceRows(ABC):
    """Each method converts the columns' types, and no more. Keys become text.

    `key` is the job key that errors name, and `types` has the name of each column's type.
    """

    key: str
    types: Mapping[str, str]
    renaming: ClassVar[str]  # how to give a column another name

    def check_columns(self, required: Sequence[str], optional: Sequence[str] | None) -> None:
        """`optional` is None where any other column is welcome."""
        for name in required:
            if name not in self.types:
                raise InputError(
                    f"{self.key} must return a column called {name}, and returns"
                    f" {', '.join(self.types) or 'none'}. Name it with {self.renaming}."
                )
        for name in self.types if optional is not None else ():
            if name not in (known := [*required, *(optional or ())]):
                hint = did_you_mean(name, known) or f" It can return {', '.join(known)}."
                raise InputError(f"{self.key} returns the unknown column {name!r}.{hint}")

    @abstractmethod
    def plays(self, lookback: timedelta | None, most: int | None) -> pa.Table:
        """`item`, `session` and `user` as `KEY`, `position`, and `time` in seconds since 1970.

        A column that is not given is null. `turn` follows, if it is given.
        """

    @abstractmethod
    def edges(self, costs: Sequence[str], weight: str = "weight") -> pa.Table:
        """In `EDGE_SCHEMA`, with the column called `weight`, and followed by the `costs`.

        Those are text, so that one that is no number can be reported with its edge.
        """

    @abstractmethod
    def items(self) -> pa.Table:
        """In `ITEM_SCHEMA`, with every further column among the attributes."""

    @abstractmethod
    def seeds(self) -> pa.ChunkedArray:
        """The column `item`, without nulls."""

    @abstractmethod
    def feedback(self) -> pa.Table:
        """`FEEDBACK_TEXTS` as `KEY`, and `time` as for plays. One that is not given is null."""

    def compares_loosely(self, name: str) -> bool:
        """Whether the column holds different texts equal."""
        return False

    def first_spellings(self, name: str, known: pa.Array, keys: pa.Array) -> pa.Array:
        """For each of `keys`, the first of `known` and `keys` that the column holds equal to it."""
        return keys
