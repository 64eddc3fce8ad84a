"""The ranking of the SQL function `next_items`, for `evaluate` and `tune`.

Unless it is given a learned one, it ranks by the plain score:

    score(v) = sum over the latest plays p of decay^age(p) * (weight(p, v) + repeat_bonus * [v = p])

A test holds the two rankings equal.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice

import numpy as np
from scipy import sparse

from recommender.cohesion.edges import sorted_order
from recommender.cohesion.sessions import Sessions
from recommender.lists.next_items.filters import MOST_ITEMS, ItemFilters
from recommender.lists.next_items.learned_score import REPEAT_MEMORY, LearnedScore
from recommender.lists.settings import NextSettings
from recommender.paths.graph import Graph

__all__ = ["MOST_ITEMS", "ItemFilters", "heaviest_edges", "in_batches", "next_items"]

_EDGES_AT_ONCE = 1_000_000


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
    """The best `count` items after each history of nodes, for a call that names no user."""
    after = score.after if score else partial(_plain_scores, _gains(graph, settings, repeats))
    groups, ranked = filters.groups, []
    spacing = groups.spacing if groups else None
    popular = (groups.reserve if groups and spacing else filters.popular).tolist()
    for batch in in_batches(histories, settings):
        scores = after(batch, settings)
        for row in range(len(batch)):
            entries = np.arange(*scores.indptr[row : row + 2])
            entries = entries[filters.allowed[scores.indices[entries]]]
            plays = batch.items[slice(*batch.offsets[row : row + 2])][-MOST_ITEMS:].tolist()
            left_out = set() if repeats else set(plays)
            order = np.argsort(-scores.data[entries], kind="stable")
            best = scores.indices[entries][order[: None if spacing else count + len(left_out)]]
            offered = _once_each(chain(best.tolist(), popular), left_out)
            ranked.append(
                spacing.choose(offered, plays, count) if spacing else list(islice(offered, count))
            )
    return ranked


def _once_each(items: Iterable[int], seen: set[int]) -> Iterator[int]:
    for item in items:
        if item not in seen:
            seen.add(item)
            yield item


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
