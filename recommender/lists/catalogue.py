"""Items' titles and attributes."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from recommender.errors import InputError, did_you_mean

ITEM_SCHEMA = pa.schema({"item": pa.string(), "title": pa.string(), "attributes": pa.string()})


@dataclass(frozen=True, eq=False)
class Catalogue:
    """One row of `ITEM_SCHEMA` per item. `attributes` is a JSON object, or null."""

    table: pa.Table

    def __len__(self) -> int:
        return len(self.table)

    def aligned(self, keys: pa.Array) -> "Catalogue":
        """Row `n` describes `keys[n]`, with blanks for a key that is not listed here."""
        rows = self.table.take(pc.index_in(keys, self.table["item"].combine_chunks()))
        return Catalogue(rows.set_column(0, "item", keys))

    def values(self, name: str, *, asked_by: str) -> list[Any]:
        """Each item's value of an attribute, None where it lacks one. `title` counts as one."""
        if name == "title":
            values: list[Any] = self.table["title"].to_pylist()
        else:
            values = [attributes.get(name) for attributes in self._attributes]
        if values and all(value is None for value in values) and name not in self._names:
            known = f" Items have: {', '.join(sorted(self._names))}." if self._names else ""
            hint = did_you_mean(name, self._names) or known or " No items were imported or queried."
            raise InputError(f"{asked_by}: no item has the attribute {name!r}.{hint}")
        return values

    @cached_property
    def _attributes(self) -> list[dict[str, Any]]:
        return [json.loads(text or "{}") for text in self.table["attributes"].to_pylist()]

    @cached_property
    def _names(self) -> set[str]:
        titled = self.table["title"].null_count < len(self)
        return set().union(*self._attributes, ["title"] if titled else [])
