"""Add sums over the visits to a problem: caps, budgets, required visits and shares."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from recommender.jit.kernels import Flags
from recommender.paths.tours.problem import FIRST_VISIT, NEVER, TOLERANCE, Orienteering, Totals


class Sum(NamedTuple):
    """Each row of `amounts`, which has a column for each visit, adds up to within the limits."""

    amounts: sparse.csr_array[np.float64]
    least: float
    most: float

    @classmethod
    def of(cls, amounts: Any, least: float = -NEVER, most: float = NEVER) -> Self:
        rows: Any = amounts if sparse.issparse(amounts) else np.atleast_2d(amounts)
        return cls(sparse.csr_array(rows, dtype=np.float64), least, most)


def share_at_most(is_member: Flags, share: float) -> list[Sum]:
    """Members make up at most this share of a trip's visits: share * visits - members >= 0."""
    if share >= 1:
        return []
    return [Sum.of(share - is_member, least=0) if share else Sum.of(is_member, most=0)]


def with_sums(problem: Orienteering, sums: Sequence[Sum]) -> Orienteering:
    """Each is scaled to a largest amount of 1, so that tolerances and multipliers compare."""
    amounts = sparse.vstack([each.amounts for each in sums], format="coo")
    limits = [(each.least, each.most) for each in sums for _ in range(each.amounts.shape[0])]
    unit = np.zeros(len(limits))
    np.maximum.at(unit, amounts.row, np.abs(amounts.data))
    unit[unit == 0] = 1
    least, most = np.reshape(limits, (-1, 2)).T / unit
    entries = amounts.data / unit[amounts.row], (amounts.row, amounts.col + FIRST_VISIT)
    added, old = sparse.csr_array(entries, (len(unit), problem.node_count)), problem.totals
    return problem._replace(
        totals=Totals.of(
            sparse.vstack([old.amounts, added], format="csr"),
            np.append(old.least, least - TOLERANCE * (1 + np.abs(least))),
            np.append(old.most, most + TOLERANCE * (1 + np.abs(most))),
        )
    )
