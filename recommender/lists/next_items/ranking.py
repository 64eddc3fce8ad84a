"""What the SQL function `next_items` needs of a run, and its ranking, for `evaluate` and `tune`.

Unless it is given a learned one, it ranks by the plain score:

    score(v) = sum over the latest plays p of decay^age(p) * (weight(p, v) + repeat_bonus * [v = p])

A test holds the two rankings equal.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.cohesion.edges import sorted_order
from recommender.cohesion.sessions import Sessions
from recommender.lists.next_items.learned_score import REPEAT_MEMORY, LearnedScore
from recommender.lists.rules.rulebook import compile_rules
from recommender.lists.rules.settings import FILTERS, RuleSettings
from recommender.lists.settings import NextSettings
from recommender.paths.graph import Graph

MOST_ITEMS = 1_000  # that a call returns, and that it reads of a history
_EDGES_AT_ONCE = 1_000_000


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
        return cls.among(allowed, plays)

    @classmethod
    def among(cls, allowed: NDArray[np.bool_], plays: NDArray[np.int64]) -> Self:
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
    score: LearnedScore | None = None,
) -> list[list[int]]:
    """The best `count` items after each history, whose items must all be nodes."""
    after = score.after if score else partial(_plain_scores, _gains(graph, settings, repeats))
    popular, ranked = filters.popular.tolist(), []
    for batch in in_batches(histories, settings):
        scores = after(batch, settings)
        for row in range(len(batch)):
            entries = np.arange(*scores.indptr[row : row + 2])
            entries = entries[filters.allowed[scores.indices[entries]]]
            plays = batch.items[slice(*batch.offsets[row : row + 2])]
            left_out = set() if repeats else set(plays[-MOST_ITEMS:].tolist())
            order = np.argsort(-scores.data[entries], kind="stable")[: count + len(left_out)]
            best = scores.indices[entries][order].tolist()
            wanted = dict.fromkeys(chain(best, popular[: 2 * count + len(left_out)]))
            ranked.append(list(islice((item for item in wanted if item not in left_out), count)))
    return ranked


def in_batches(histories: Sessions, settings: NextSettings) -> Iterator[Sessions]:
    size = _EDGES_AT_ONCE // (settings.memory * settings.neighbours + REPEAT_MEMORY)
    for start in range(0, len(histories), size):
        offsets = histories.offsets[start : start + size + 1]
        items = histories.items[offsets[0] : offsets[-1]]
        yield Sessions(histories.item_count, items, offsets - offsets[0])


def _gains(graph: Graph, settings: NextSettings, repeats: bool) -> sparse.csr_array[np.float64]:
    """What a play of age 0 adds to each item's plain score."""
    bonus = repeats * settings.repeat_bonus * sparse.eye_array(graph.node_count, format="csr")
    return heaviest_edges(graph, settings.neighbours) + bonus


def _plain_scores(
    gains: sparse.csr_array[np.float64], histories: Sessions, settings: NextSettings
) -> sparse.csr_array[np.float64]:
    ages = histories.offsets[1:].repeat(histories.sizes) - 1 - np.arange(len(histories.items))
    recency = np.where(ages < settings.memory, float(settings.decay) ** ages, 0)
    played: sparse.csr_array[np.float64] = sparse.csr_array(
        (recency, histories.items.copy(), histories.offsets.copy()),
        (len(histories), gains.shape[0]),
    )
    played.eliminate_zeros()
    return (played @ gains).sorted_indices()


def heaviest_edges(graph: Graph, most: int) -> sparse.csr_array[np.float64]:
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
