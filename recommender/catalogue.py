"""Items' titles and attributes."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, SupportsInt

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.columnar import map_distinct, slices
from recommender.errors import InputError, did_you_mean

ITEM_SCHEMA = pa.schema({"item": pa.string(), "title": pa.string(), "attributes": pa.string()})


@dataclass(frozen=True, eq=False)
class Catalogue:
    """One row of `ITEM_SCHEMA` per item. `attributes` is a JSON object, or null if not described.

    `whole` is the catalogue that this one was cut from, which decides what is a misspelling.
    """

    table: pa.Table
    whole: "Catalogue | None" = field(default=None, repr=False)
    _extracted: dict[str, pa.Array] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.table)

    @cached_property
    def keys(self) -> pa.Array:
        return self.table["item"].combine_chunks()

    @property
    def is_described(self) -> NDArray[np.bool_]:
        return np.array(self.table["attributes"].is_valid())

    def key(self, node: SupportsInt) -> str:
        return str(self.keys[int(node)].as_py())

    def node_of(self, key: str, *, asked_by: str) -> int:
        """The item with this key or, failing that, the only one with this title."""
        node: int = pc.index(self.keys, key).as_py()
        if node >= 0:
            return node
        titled = np.flatnonzero(np.array(pc.equal(self.table["title"], key).fill_null(False)))
        if len(titled) > 1:
            raise InputError(f"{asked_by}: {len(titled)} items are titled {key!r}. Give its key.")
        if not len(titled):
            titles = self.table["title"].drop_null()
            hint = did_you_mean(key, titles.to_pylist()) if len(titles) < 10_000 else ""
            raise InputError(f"{asked_by}: the graph has no item {key!r}.{hint}")
        return int(titled[0])

    def aligned(self, keys: pa.Array) -> "Catalogue":
        """Row `n` describes `keys[n]`, with blanks for a key that is not listed here."""
        rows = self.table.take(pc.index_in(keys, self.keys))
        return Catalogue(rows.set_column(0, "item", keys), whole=self)

    def unknown_among(self, keys: pa.Array) -> list[str]:
        """The keys that are neither here nor in the whole catalogue."""
        for known in (self, self.whole or self):
            keys = keys.filter(pc.invert(pc.is_in(keys, known.keys)))
        return list(keys.to_pylist())

    def extended(self, keys: pa.Array, *others: pa.Array) -> "Catalogue":
        """As `aligned`, followed by the rest of this catalogue and of `others`, in key order."""
        rest = pc.unique(pa.chunked_array([self.keys, *others], pa.string()))
        rest = rest.filter(pc.invert(pc.is_in(rest, keys)))
        return self.aligned(pa.concat_arrays([keys, rest.sort()]))

    @property
    def attribute_names(self) -> list[str]:
        """In lower case, and without `title`."""
        return sorted((self.whole or self)._spellings.keys() - {"title"})

    def has(self, name: str) -> bool:
        return name.casefold() in (self.whole or self)._spellings

    def mapped(
        self, name: str, function: Callable[[Any], Any], to: pa.DataType, *, asked_by: str
    ) -> pa.Array:
        """`function` of each item's value of an attribute, which is None where it lacks one.

        `title` counts as an attribute. The function is called once for each distinct value.
        """
        self.require(name, asked_by=asked_by)
        if name.casefold() == "title":
            titles = self.table["title"].combine_chunks()
            return map_distinct(titles.fill_null(""), lambda text: function(text or None), to)
        return map_distinct(self._json_values(name), lambda text: function(json.loads(text)), to)

    def numbers(self, name: str, *, asked_by: str) -> NDArray[np.float64]:
        """An attribute's values, NaN where an item lacks one."""

        def number(value: Any) -> float | None:
            result = as_number(value)
            return None if math.isnan(result) and value not in (None, "") else result

        numbers = self.mapped(name, number, pa.float64(), asked_by=asked_by)
        if numbers.null_count:
            node = pc.index(numbers.is_null(), True).as_py()
            value = self.mapped(name, repr, pa.string(), asked_by=asked_by)[node].as_py()
            raise InputError(
                f"{asked_by}: the {name} of item {self.key(node)!r} is {value:.60},"
                " which is not a number."
            )
        return np.array(numbers)

    def require(self, name: str, *, asked_by: str) -> None:
        if not self.has(name):
            known = (self.whole or self)._spellings
            listed = f" Items have: {', '.join(sorted(known))}." if known else " Items have none."
            hint = did_you_mean(name.casefold(), known) or listed
            raise InputError(f"{asked_by}: no item has the attribute {name!r}.{hint}")

    def _json_values(self, name: str) -> pa.Array:
        """Each item's value as JSON. It is kept, since several rules tend to ask for one name."""
        if name not in self._extracted:
            spellings = (self.whole or self)._spellings[name.casefold()]
            parts = [
                pa.array([json.dumps(_first(item, spellings)) for item in part], pa.string())
                for part in self._attribute_slices()
            ]
            self._extracted[name] = pa.chunked_array(parts, pa.string()).combine_chunks()
        return self._extracted[name]

    def _attribute_slices(self) -> Iterator[list[dict[str, Any]]]:
        for texts in slices(self.table["attributes"]):
            joined = ",".join(text or "{}" for text in texts)
            yield json.loads(f"[{joined}]", parse_float=_exact_if_whole)

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        """The attributes' names without case, and how each is written."""
        names = {"title"} if self.table["title"].null_count < len(self) else set()
        for part in self._attribute_slices():
            names.update(*part)
        spellings: dict[str, list[str]] = {}
        for name in sorted(names):
            spellings.setdefault(name.casefold(), []).append(name)
        return spellings


def _exact_if_whole(text: str) -> float | int:
    """A numeric column writes 5 as 5.00, and above 2^53 a float would lose digits."""
    number = float(text)
    whole, _, fraction = text.partition(".")
    is_large = 2**53 <= abs(number) < math.inf
    return int(whole) if is_large and fraction and not fraction.strip("0") else number


def _first(attributes: dict[str, Any], spellings: list[str]) -> Any:
    for spelling in spellings:
        if spelling in attributes:
            return attributes[spelling]
    return None


def as_number(value: Any) -> float:
    """NaN for anything but a finite number, or the text of one."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return number if math.isfinite(number) else math.nan
