"""What the SQL function `next_items` needs of a run, and its ranking, for `evaluate` and `tune`.

    score(v) = sum over the latest plays p of decay^age(p) * (weight(p, v) + repeat_bonus * [v = p])

A test holds the two rankings equal.
"""

from dataclasses import dataclass
from itertools import chain, islice
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.cohesion.edges import sorted_order
from recommender.cohesion.sessions import Sessions
from recommender.lists.rules.rulebook import compile_rules
from recommender.lists.rules.settings import FILTERS, RuleSettings
from recommender.lists.settings import NextSettings
from recommender.paths.graph import Graph

MOST_ITEMS = 1_000  # that a call returns, and that it reads of a history
_HISTORIES_AT_ONCE = 2_000


@dataclass(frozen=True, eq=False)
class ItemFilters:
    """By node, what passes the job's filters; and of those, enough most played for any call."""

    allowed: NDArray[np.bool_]
    popular: NDArray[np.int64]

    @classmethod
    def of(cls, rules: RuleSettings, catalogue: Catalogue, plays: NDArray[np.int64]) -> Self:
        """`plays` has a count for each node, or 0 if it must not fill up an answer.

        The catalogue may go on beyond the nodes.
        """
        filters = RuleSettings(**{name: getattr(rules, name) for name in FILTERS})
        book = compile_rules(filters, catalogue, sizes=range(0))
        allowed = book.allowed_items(len(catalogue))[: len(plays)]
        order = np.argsort(-plays, kind="stable")
        return cls(allowed, order[allowed[order] & (plays[order] > 0)][: 2 * MOST_ITEMS])


def next_items(
    graph: Graph,
    filters: ItemFilters,
    settings: NextSettings,
    histories: Sessions,
    count: int,
    *,
    repeats: bool,
) -> list[list[int]]:
    """The best `count` items after each history, whose items must all be nodes."""
    weights, ranked = _heaviest_edges(graph, settings.neighbours), []
    if repeats:
        weights = weights + settings.repeat_bonus * sparse.eye_array(graph.node_count, format="csr")
    weights = weights @ sparse.diags_array(filters.allowed.astype(np.float64), format="csr")
    ages = histories.offsets[1:].repeat(histories.sizes) - 1 - np.arange(len(histories.items))
    recency = np.where(ages < settings.memory, float(settings.decay) ** ages, 0)
    played = sparse.csr_array(
        (recency, histories.items.copy(), histories.offsets.copy()),
        (len(histories), graph.node_count),
    )
    played.eliminate_zeros()
    popular = filters.popular.tolist()
    for start in range(0, len(histories), _HISTORIES_AT_ONCE):
        scores = (played[start : start + _HISTORIES_AT_ONCE] @ weights).sorted_indices()
        for row in range(scores.shape[0]):
            entries = slice(*scores.indptr[row : row + 2])
            plays = histories.items[slice(*histories.offsets[start + row : start + row + 2])]
            left_out = set() if repeats else set(plays[-MOST_ITEMS:].tolist())
            order = np.argsort(-scores.data[entries], kind="stable")[: count + len(left_out)]
            best = scores.indices[entries][order].tolist()
            wanted = dict.fromkeys(chain(best, popular[: 2 * count + len(left_out)]))
            ranked.append(list(islice((item for item in wanted if item not in left_out), count)))
    return ranked


def _heaviest_edges(graph: Graph, most: int) -> sparse.csr_array[np.float64]:
    """Out of each node. Ties go to the higher target, as in a backward scan of the index."""
    sources, targets, weights = graph.sources, graph.targets, graph.weights
    if not graph.directed:
        sources, targets = np.append(sources, targets), np.append(targets, sources)
        weights = np.tile(weights, 2)
    degrees = np.bincount(sources, minlength=graph.node_count)
    if degrees.max(initial=0) > most:
        order = sorted_order(sources, -weights, -targets)
        kept = order[np.arange(len(order)) - (np.cumsum(degrees) - degrees).repeat(degrees) < most]
        sources, targets, weights = sources[kept], targets[kept], weights[kept]
    return sparse.csr_array((weights, (sources, targets)), (graph.node_count,) * 2)
