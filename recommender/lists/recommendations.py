"""A run's lists, held as one Arrow table because there may be millions."""

import math
import mmap
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.errors import RecommenderError
from recommender.lists.owners import OWNER_COLUMNS
from recommender.lists.settings import PathSettings
from recommender.paths.problem import Problem
from recommender.paths.result import RankedPath, SearchResult
from recommender.paths.search import shortfall

# Null unless the list is a trip, and then an entry for each of its nodes.
SCHEDULE_COLUMNS = {
    "days": pa.list_(pa.int32()),
    "travel_minutes": pa.list_(pa.float64()),
    "arrivals": pa.list_(pa.timestamp("us", "UTC")),
    "departures": pa.list_(pa.timestamp("us", "UTC")),
    "wait_minutes": pa.list_(pa.float64()),
    "breaks": pa.list_(pa.bool_()),
}
LIST_SCHEMA = pa.schema(
    dict.fromkeys(OWNER_COLUMNS, pa.string())
    | {
        "rank": pa.int32(),
        "nodes": pa.list_(pa.int32()),
        "weight": pa.float64(),
        "score": pa.float64(),
        "bound": pa.float64(),
        "ratio": pa.float64(),
        "is_exact": pa.bool_(),
        "algorithm": pa.string(),
        "step_weights": pa.list_(pa.float64()),
        "is_fallback": pa.bool_(),
        "proof_scope": pa.string(),
        "label": pa.string(),
        "because_items": pa.list_(pa.string()),
    }
    | SCHEDULE_COLUMNS
)
MOST_BYTES_IN_MEMORY = 32 << 20


@dataclass(frozen=True, eq=False)
class Recommendations:
    """`asked_for` is how many lists the settings call for, where they alone decide that."""

    table: pa.Table
    asked_for: int | None
    counts: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def is_incomplete(self) -> bool:
        """Whether lists that were asked for are missing, or somebody got none."""
        unserved = (count for name, count in self.counts.items() if name.endswith("without_a_list"))
        return len(self.table) < (self.asked_for or 0) or any(unserved)

    @property
    def fallback_count(self) -> int:
        return int(pc.sum(self.table["is_fallback"], min_count=0).as_py())


def tabulate(
    paths: Sequence[RankedPath],
    owner: Mapping[str, str | None] | None = None,
    *,
    is_fallback: bool = False,
) -> pa.Table:
    """One owner's lists, best first."""
    shared = {**(owner or {}), "is_fallback": is_fallback}
    rows = [
        vars(path)
        | shared
        | {"rank": rank, "ratio": path.ratio}
        | {"proof_scope": "graph" if math.isfinite(path.bound) else "none"}
        for rank, path in enumerate(paths, start=1)
    ]
    return pa.Table.from_pylist(rows, LIST_SCHEMA)


def from_search(result: SearchResult, problem: Problem, paths: PathSettings) -> Recommendations:
    """The lists of one search of the whole graph, with the work that it counted."""
    note = shortfall(result, problem, paths.algorithm, by_size=paths.size is not None)
    work = {"edge_reads": result.stats.edge_reads, "paths_built": result.stats.paths_built}
    counts = {name: count for name, count in work.items() if count}
    return Recommendations(tabulate(result.paths), paths.top_k, counts, [note] if note else [])


def from_columns(columns: Mapping[str, Any], count: int) -> pa.Table:
    """A column may be one value for all rows, or missing for null."""

    def column(field: pa.Field) -> pa.Array:
        values = columns.get(field.name)
        if isinstance(values, np.ndarray | pa.Array):
            return pa.array(values).cast(field.type)
        return pa.repeat(pa.scalar(values, field.type), count)

    return pa.Table.from_arrays(list(map(column, LIST_SCHEMA)), schema=LIST_SCHEMA)


def with_column(lists: pa.Table, name: str, values: Any) -> pa.Table:
    place = lists.schema.get_field_index(name)
    values = pa.array(values) if isinstance(values, np.ndarray) else values
    return lists.set_column(place, lists.field(place), values.cast(lists.field(place).type))


def row_prefixes(grid: NDArray[Any], counts: NDArray[np.int64] | int) -> pa.Array:
    """A list for each row, of its first so many entries."""
    counts = np.broadcast_to(counts, len(grid))
    offsets = np.append(0, np.cumsum(counts)).astype(np.int32)
    return pa.ListArray.from_arrays(offsets, grid[np.arange(grid.shape[1]) < counts[:, None]])


def spooled(batches: Iterable[pa.Table]) -> pa.Table:
    """All the batches as one table, which is mapped from a temporary file once it is large.

    So memory does not grow with the lists, and no transaction stays open while they are made.
    """
    with tempfile.SpooledTemporaryFile(MOST_BYTES_IN_MEMORY) as file:
        file.write(LIST_SCHEMA.serialize())
        for table in batches:
            try:
                for batch in table.combine_chunks().to_batches():
                    file.write(batch.serialize())
                file.flush()
            except OSError as error:
                raise RecommenderError(
                    f"Cannot keep the lists in a temporary file: {error.strerror}. Set TMPDIR."
                ) from None
        is_small = file.tell() <= MOST_BYTES_IN_MEMORY
        file.seek(0)
        data = file.read() if is_small else mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return pa.ipc.open_stream(pa.py_buffer(data)).read_all()
