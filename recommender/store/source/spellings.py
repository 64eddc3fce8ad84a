"""One spelling for keys that their column holds equal, as `citext` does "Ab" and "aB"."""

from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc

from recommender.store.source.rows import SourceRows

_NONE = pa.array([], pa.string())


class Spellings:
    """The `preferred` spelling wins, then one chosen before, then the commonest."""

    def __init__(self, preferred: Callable[[], pa.Array] = lambda: _NONE) -> None:
        self._preferred = preferred
        self._chosen = _NONE

    def of(
        self, keys: pa.Array, query: SourceRows, column: str, uses: pa.Array | None = None
    ) -> pa.Array:
        """`uses` has a key as often as it occurs, if `keys` does not."""
        if not query.compares_loosely(column):
            return keys
        known = pa.concat_arrays([self._preferred().sort(), self._chosen])
        counted = pc.value_counts(keys if uses is None else uses)
        tally = pa.table({"key": counted.field(0).cast(pa.string()), "count": counted.field(1)})
        ranked = tally.sort_by([("count", "descending"), ("key", "ascending")])["key"]
        distinct = pc.unique(pa.chunked_array([*ranked.chunks, pc.unique(keys)])).drop_null()
        chosen = query.first_spellings(column, known, distinct)
        self._chosen = pc.unique(pa.concat_arrays([self._chosen, chosen]))
        return chosen.take(pc.index_in(keys, distinct))
