"""How many minutes it takes from one place to another: by a table, or in a straight line."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from recommender.cohesion.places import kilometres

Nodes = NDArray[np.integer]
Minutes = NDArray[np.float64]


class Travel(Protocol):
    """`lacking` says what a place lacks if it is not `is_known`."""

    @property
    def lacking(self) -> str: ...

    @property
    def is_known(self) -> NDArray[np.bool_]: ...

    def minutes(self, sources: Nodes, targets: Nodes) -> Minutes:
        """Broadcast as NumPy does. Infinite where there is no such step, and 0 for staying put."""
        ...

    def quickest_from(self, source: int) -> Minutes:
        """To every place, by any number of steps."""
        ...


@dataclass(frozen=True, eq=False)
class StraightLines:
    """`points` are on the unit sphere, or NaN."""

    points: NDArray[np.float64]
    speed_kmh: float

    lacking = "coordinates"

    @property
    def is_known(self) -> NDArray[np.bool_]:
        return np.asarray(~np.isnan(self.points[:, 0]))

    def minutes(self, sources: Nodes, targets: Nodes) -> Minutes:
        chords = np.linalg.norm(self.points[sources] - self.points[targets], axis=-1)
        return np.nan_to_num(kilometres(chords) * 60 / self.speed_kmh, nan=np.inf, posinf=np.inf)

    def quickest_from(self, source: int) -> Minutes:
        return self.minutes(np.array(source), np.arange(len(self.points)))


@dataclass(frozen=True, eq=False)
class TravelTable:
    """`steps` is in canonical form, and its entries may be 0."""

    steps: sparse.csr_array[np.float64]

    lacking = "row in source.travel_query"

    @classmethod
    def of(cls, rows: pa.Table, keys: pa.Array) -> Self:
        """From `source`, `target` and `minutes`. Of repeated rows, the quickest counts."""
        least = rows.group_by(["source", "target"]).aggregate([("minutes", "min")])
        tails, heads = (np.array(pc.index_in(least[end], keys)) for end in ("source", "target"))
        minutes = np.array(least["minutes_min"], np.float64)
        steps = sparse.csr_array((minutes, (tails, heads)), (len(keys), len(keys)))
        steps.sort_indices()
        return cls(steps)

    @property
    def is_known(self) -> NDArray[np.bool_]:
        has_step_in = np.bincount(self.steps.indices, minlength=self.steps.shape[0]) > 0
        return np.asarray(has_step_in | (np.diff(self.steps.indptr) > 0))

    def minutes(self, sources: Nodes, targets: Nodes) -> Minutes:
        distinct, count = np.unique(sources), self.steps.shape[0]
        rows = self.steps[distinct].tocoo()
        codes = np.append(distinct[rows.row].astype(np.int64) * count + rows.col, -1)
        wanted = sources.astype(np.int64) * count + targets
        found = codes[:-1].searchsorted(wanted)
        minutes = np.where(codes[found] == wanted, np.append(rows.data, 0)[found], np.inf)
        return np.where(sources == targets, 0, minutes)

    def quickest_from(self, source: int) -> Minutes:
        return np.ravel(csgraph.dijkstra(self.steps, indices=[source]))
