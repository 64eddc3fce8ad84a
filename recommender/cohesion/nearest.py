"""Each item's heaviest neighbours by the overlap of whole sessions, in compiled code.

It gives the edges that `overlap.py` would, but keeps each item's best before it counts the next.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.cohesion.edges import Edges
from recommender.cohesion.overlap_formulas import formula_of, weigh
from recommender.cohesion.pairs import WholeSessionPairs
from recommender.cohesion.settings import CohesionSettings
from recommender.jit.kernels import Floats, Ints, Longs, generic, kernel, load_kernels, unsigned
from recommender.jit.selection import select_heaviest, sort_heaviest_first

_weigh = generic(weigh)


class _Incidence(NamedTuple):
    """Two sparse matrices in CSR form: the sessions of each item, and the items of each session."""

    first_session: Longs
    session: Ints
    first_item: Longs
    item: Ints
    popularity: Floats


class _Rule(NamedTuple):
    formula: int
    shrink: float
    min_support: int
    min_weight: float
    most: int


class _Row(NamedTuple):
    """Scratch arrays for the edges of one item.

    `shared` is indexed by item, and is reset to 0 after each row. The others have one slot for each
    item that shares a session with it.
    """

    shared: Ints
    item: Ints
    support: Ints
    weight: Floats
    tie: Longs
    best: Ints


@dataclass(frozen=True, eq=False)
class NearestByOverlap:
    incidence: _Incidence
    rule: _Rule
    partners: NDArray[np.int64]

    @classmethod
    def of(cls, pairs: WholeSessionPairs, popularity: Floats, settings: CohesionSettings) -> Self:
        def rows(matrix: sparse.csr_array[np.int32]) -> tuple[Longs, Ints]:
            return matrix.indptr.astype(np.int64), np.asarray(matrix.indices, np.int32)

        incidence = _Incidence(*rows(pairs.by_item), *rows(pairs.by_session), popularity)
        most = min(settings.max_neighbours or 0, len(popularity))
        least = settings.min_support, float(settings.min_weight)
        rule = _Rule(formula_of(settings), float(settings.shrink), *least, most)
        return cls(incidence, rule, pairs.entries_per_item())

    def entries_per_item(self) -> NDArray[np.int64]:
        """The edges kept, plus a share of the pairs counted, so that blocks take similar times."""
        return np.minimum(self.partners, self.rule.most) + self.partners // 16

    def __call__(self, block: range) -> Edges:
        load_kernels()
        count = len(self.partners)
        item, support, best = np.empty((3, count + 1), np.int32)
        row = _Row(
            np.zeros(count, np.int32),
            item,
            support,
            np.empty(count),
            np.empty(count, np.int64),
            best,
        )
        room = int(np.minimum(self.partners[block.start : block.stop], self.rule.most).sum())
        found = Edges.blank(room)
        size = _find(self.incidence, self.rule, block.start, block.stop, row, found)
        return found.take(np.arange(size))


@kernel
def _find(
    incidence: _Incidence, rule: _Rule, start: int, stop: int, row: _Row, found: Edges
) -> int:
    size, popularity = 0, incidence.popularity
    for source in range(start, stop):
        met = 0
        for session in incidence.session[
            incidence.first_session[source] : incidence.first_session[source + 1]
        ]:
            for other in incidence.item[
                incidence.first_item[session] : incidence.first_item[session + 1]
            ]:
                # Always write, and advance only if the item is new. That avoids a branch.
                row.item[unsigned(met)] = other
                met += row.shared[unsigned(other)] == 0
                row.shared[unsigned(other)] += 1
        kept = 0
        for other in row.item[:met]:
            shared, row.shared[unsigned(other)] = row.shared[unsigned(other)], 0
            if shared >= rule.min_support and other != source:
                weight = _weigh(
                    float(shared), popularity[source], popularity[other], rule.formula, rule.shrink
                )
                row.item[kept], row.support[kept], row.weight[kept] = other, shared, weight
                row.tie[kept] = other - shared * len(popularity)  # as in `Edges.strongest`
                kept += weight >= rule.min_weight
        chosen = select_heaviest(row.weight, row.tie, kept, rule.most, row.best)
        sort_heaviest_first(row.weight, row.tie, row.best, chosen)
        for slot in row.best[:chosen]:
            found.sources[size], found.targets[size] = source, row.item[slot]
            found.weights[size], found.supports[size] = row.weight[slot], row.support[slot]
            size += 1
    return size
