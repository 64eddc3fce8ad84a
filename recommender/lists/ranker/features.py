"""Gather each profile's candidates from all the signals, and describe them in numbers."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from recommender.cohesion.neighbours import SparseRows
from recommender.jit.kernels import Flags, Floats
from recommender.lists.profiles import Profiles, Taste
from recommender.lists.ranker.products import greatest
from recommender.lists.ranker.signals.attributes import attribute_signals
from recommender.lists.ranker.signals.edges import edge_signals
from recommender.lists.ranker.signals.factors import factor_signals
from recommender.lists.ranker.signals.signal import Basis, Contexts, Signal
from recommender.lists.ranker.signals.similar import similar_signals
from recommender.lists.ranker.signals.usage import usage_signals
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.scoring.closeness import Closeness
from recommender.paths.auto.model.adjacency import Adjacency
from recommender.paths.node_lists import ANYWHERE, NodeLists

SIGNALS = (edge_signals, similar_signals, factor_signals, usage_signals, attribute_signals)


class Described(NamedTuple):
    """Each profile's candidates, ascending. The arrays have a row for each.

    `closeness` is NaN for those that plain closeness would not have chosen.
    """

    items: NodeLists
    features: NDArray[np.float32]
    closeness: Floats
    is_known: Flags

    def best_first(self, scores: Floats, new: int, known: int) -> NodeLists:
        """The rows of each profile's best `new` and best `known` items. NaN is never chosen."""
        first, owners, places = self.items.first, self.items.owners, self.items.places
        order = np.lexsort((-scores, owners))
        is_known = self.is_known[order]
        counted = np.append(0, np.cumsum(is_known))
        known_before = counted[:-1] - counted[first[:-1]][owners]
        has_room = np.where(is_known, known_before < known, places - known_before < new)
        return NodeLists(first, order.astype(np.int32)).keeping(has_room & ~np.isnan(scores[order]))


@dataclass(frozen=True, eq=False)
class Features:
    """The signals may nominate only the `offered` items. `classes` are those of `rules.same`."""

    signals: list[Signal]
    closeness: Closeness
    taste: Taste
    offered: Flags
    classes: NDArray[np.integer] | None

    @classmethod
    def count(cls, basis: Basis, book: Rulebook) -> Self:
        sessions = basis.sessions
        allowed = book.allowed_items(sessions.item_count)
        return cls(
            [signal for signals in SIGNALS for signal in signals(basis)],
            Closeness(allowed, basis.taste, 1),
            basis.taste,
            allowed & sessions.played_by_at_least(basis.cohesion.min_users),
            book.rules(None).classes,
        )

    def describe(self, profiles: Profiles, arcs: Adjacency) -> Described:
        graph = SparseRows(arcs.first, arcs.head, arcs.gain)
        contexts = Contexts(profiles, self.taste.memory, graph, self.offered)
        readings = [signal.read(contexts) for signal in self.signals]
        closest, scores = self.closeness.candidates(profiles, arcs)
        items = NodeLists.union([closest, *(each for own in readings for each in own.nominees)])
        items = items.keeping(self._is_in_class(items, profiles))
        codes, owners, is_kept = items.codes, items.owners, self._is_in_class(closest, profiles)
        closeness = np.full(len(codes), np.nan)
        closeness[codes.searchsorted(closest.codes[is_kept])] = scores[is_kept]

        votes = [vote for reading in readings for vote in reading.votes]
        facts = [fact for reading in readings for fact in reading.facts]
        features = np.empty((2 * len(votes) + len(facts), len(codes)), np.float32)
        for row, vote in enumerate(votes):
            values = vote(items)
            best = greatest(items, values)
            features[2 * row] = values.clip(max=np.finfo(np.float32).max)
            features[2 * row + 1] = values / np.where(best > 0, best, 1)[owners]
        for row, fact in enumerate(facts, 2 * len(votes)):
            features[row] = fact(items)
        return Described(items, features.T, closeness, items.is_in(profiles.known))

    def _is_in_class(self, items: NodeLists, profiles: Profiles) -> Flags:
        """A list stays in the class of its start, so any other candidate would waste a place."""
        if self.classes is None:
            return np.ones(len(items.node), np.bool_)
        starts = profiles.start[items.owners]
        return np.asarray((starts == ANYWHERE) | (self.classes[items.node] == self.classes[starts]))
