"""The learned score as it is stored, and as `next_items` adds it up. For a candidate v,

    score(v) = sum over the edges (p, v) of the latest plays p of decay^age(p) * gain(p, v)
               + repeat_gain(v), if v was played
               + sum over the names k of `Candidates.terms` of coefficients[k] * term_k(v)

Whatever depends on one edge alone is folded into its gain when the score is fitted. An edge has
one gain for when p is the last play, and another for when p is an earlier one.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.cohesion.sessions import Sessions
from recommender.lists.settings import NextSettings

# The SQL function holds the same two.
REPEAT_MEMORY = 100  # A play further back is no repeat. No `next.memory` is larger.
AGE_BANDS = (1, 2, 3, 5, 10, 20, 40)  # the ages at which a repeat gets another coefficient

Column = NDArray[np.float64]
Indexes = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Candidates:
    """A row for each history and each item that it played, or that its latest plays lead to.

    Rows are in order of history, then of item. Each edge that a history reads is a step: `edge` is
    its place in the matrix, `row` its target's row, and `recency` is decay^age of its source.
    """

    history: Indexes
    item: Indexes
    age: Indexes  # of the item's last play, if it has any
    plays: Indexes
    edge: Indexes
    row: Indexes
    recency: Column
    is_from_last: NDArray[np.bool_]

    @classmethod
    def of(cls, edges: sparse.csr_array[Any], histories: Sessions, settings: NextSettings) -> Self:
        count, history = edges.shape[0], histories.session_of_play.astype(np.int64)
        ages = histories.offsets[1:][history] - 1 - np.arange(len(history))
        # The newest come first, so that sums are rounded as they are in SQL.
        recent = np.flatnonzero(ages < REPEAT_MEMORY)[::-1]
        history, played, ages = history[recent], histories.items[recent], ages[recent]

        degrees = np.where(ages < settings.memory, np.diff(edges.indptr)[played], 0)
        play = np.arange(len(played)).repeat(degrees)
        edge = np.arange(len(play)) + (edges.indptr[played] - np.cumsum(degrees) + degrees)[play]
        pairs = np.append(history[play] * count + edges.indices[edge], history * count + played)
        pairs, rows = np.unique(pairs, return_inverse=True)
        row, own_row = np.split(rows, [len(edge)])

        age = np.full(len(pairs), REPEAT_MEMORY)
        np.minimum.at(age, own_row, ages)
        plays = np.bincount(own_row, minlength=len(pairs))
        recency = (float(settings.decay) ** ages)[play]
        return cls(pairs // count, pairs % count, age, plays, edge, row, recency, ages[play] == 0)

    def total(self, by_step: NDArray[np.floating]) -> Column:
        """For each row, the sum over its steps of recency * value."""
        sums = np.bincount(self.row, self.recency * by_step, len(self.item))
        return np.asarray(sums, np.float64)

    def terms(self, weights: NDArray[np.float32]) -> dict[str, Column]:
        """The features that no single edge or item decides, under their coefficients' names."""
        weight, is_repeat = np.log(1 + self.total(weights[self.edge])), 1.0 * (self.plays > 0)
        length = np.bincount(self.history, self.plays)[self.history]
        distinct = np.bincount(self.history, is_repeat)[self.history]
        band = np.digitize(self.age, AGE_BANDS)
        return {
            "weight": weight,
            "repeat_weight": is_repeat * weight,
            "repeat_plays": np.log(np.maximum(self.plays, 1)),
            "repeat_length": is_repeat * np.log(length),
            "repeat_variety": is_repeat * distinct / length,
            **{f"repeat_age_{n}": is_repeat * (band == n) for n in range(len(AGE_BANDS) + 1)},
        }


@dataclass(frozen=True, eq=False)
class LearnedScore:
    """The gains of edges are in the order of `edges.data`. All arrays are as precise as stored."""

    edges: sparse.csr_array[np.float32]
    last_gains: NDArray[np.float32]
    earlier_gains: NDArray[np.float32]
    repeat_gains: NDArray[np.float32]
    coefficients: dict[str, float]

    def after(self, histories: Sessions, settings: NextSettings) -> sparse.csr_array[np.float64]:
        """Histories by items, with an entry for each candidate. A score may be negative."""
        found = Candidates.of(self.edges, histories, settings)
        last, earlier = self.last_gains[found.edge], self.earlier_gains[found.edge]
        scores = found.total(np.where(found.is_from_last, last, earlier))
        scores += (found.plays > 0) * self.repeat_gains[found.item]
        for name, term in found.terms(self.edges.data).items():
            scores += self.coefficients[name] * term
        starts = np.searchsorted(found.history, np.arange(len(histories) + 1))
        return sparse.csr_array((scores, found.item, starts), (len(histories), self.edges.shape[0]))
