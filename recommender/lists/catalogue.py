"""Items' titles and attributes."""

import json
import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, SupportsInt

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.errors import InputError, did_you_mean

ITEM_SCHEMA = pa.schema({"item": pa.string(), "title": pa.string(), "attributes": pa.string()})


@dataclass(frozen=True, eq=False)
class Catalogue:
    """One row of `ITEM_SCHEMA` per item. `attributes` is a JSON object, or null if not described.

    `whole` is the catalogue that this one was cut from, which decides what is a misspelling.
    """

    table: pa.Table
    whole: "Catalogue | None" = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.table)

    @cached_property
    def keys(self) -> pa.Array:
        return self.table["item"].combine_chunks()

    @property
    def titles(self) -> list[str | None]:
        return list(self.table["title"].to_pylist())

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
            hint = did_you_mean(key, filter(None, self.titles)) if len(self) < 10_000 else ""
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

    def has(self, name: str) -> bool:
        return name.casefold() in (self.whole or self)._spellings

    def values(self, name: str, *, asked_by: str) -> list[Any]:
        """Each item's value of an attribute, None where it lacks one. `title` counts as one."""
        known = (self.whole or self)._spellings
        if name.casefold() not in known:
            listed = f" Items have: {', '.join(sorted(known))}." if known else " Items have none."
            hint = did_you_mean(name.casefold(), known) or listed
            raise InputError(f"{asked_by}: no item has the attribute {name!r}.{hint}")
        if name.casefold() == "title":
            return self.titles
        spellings = known[name.casefold()]
        return [
            next((found[each] for each in spellings if each in found), None)
            for found in map(json.loads, self._attribute_texts)
        ]

    def numbers(self, name: str, *, asked_by: str) -> NDArray[np.float64]:
        """An attribute's values, NaN where an item lacks one."""
        values = self.values(name, asked_by=asked_by)
        numbers = np.fromiter(map(as_number, values), np.float64, len(values))
        for node in np.flatnonzero(np.isnan(numbers)):
            if values[node] not in (None, ""):
                raise InputError(
                    f"{asked_by}: the {name} of item {self.key(node)!r} is"
                    f" {values[node]!r:.60}, which is not a number."
                )
        return numbers

    @property
    def _attribute_texts(self) -> list[str]:
        return list(self.table["attributes"].fill_null("{}").to_pylist())

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        """The attributes' names without case, and how each is written."""
        names = {name for text in self._attribute_texts for name in json.loads(text)}
        names |= {"title"} if self.table["title"].null_count < len(self) else set()
        spellings: dict[str, list[str]] = {}
        for name in sorted(names):
            spellings.setdefault(name.casefold(), []).append(name)
        return spellings


def as_number(value: Any) -> float:
    """NaN for anything but a finite number, or the text of one."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return number if math.isfinite(number) else math.nan
