"""What every signal provides, and what it is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from recommender.cohesion.evidence import oversized
from recommender.cohesion.neighbours import SparseRows
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.jit.kernels import Flags, Floats
from recommender.lists.labels import Values
from recommender.lists.profiles import Profiles, Taste
from recommender.lists.ranker.products import Product, columns_of, with_values
from recommender.paths.node_lists import NodeLists

LEAST_RECENCY = 0.01  # A play that would count less is not read.

Feature = Callable[[NodeLists], Floats]  # a value for each candidate of each context


@dataclass(frozen=True, eq=False)
class Basis:
    """All that a signal may count. While the ranker learns, no outcome is among the `sessions`.

    Signals obey `min_users` and `max_session_size` of the job's `cohesion`. Which features they
    give must not depend on the `sessions`, since the ranker learns on fewer than it scores with.
    """

    sessions: Sessions
    labels: Mapping[str, Values]
    cohesion: CohesionSettings
    taste: Taste
    has_playing_order: bool
    has_one_session_per_user: bool
    is_per_user: bool

    @cached_property
    def counted(self) -> Sessions:
        """Those within `max_session_size`. Profiles number sessions as `sessions` does."""
        return self.sessions.select(~oversized(self.sessions, self.cohesion))

    @property
    def is_from_one_item(self) -> bool:
        return self.taste.memory == 1

    @property
    def decays(self) -> tuple[float, ...]:
        """Ways to weigh a context, from its latest item alone to all of it alike."""
        return (0, 0.7, 0.9, 1) if self.has_playing_order and not self.is_from_one_item else (1,)


@dataclass(frozen=True, eq=False)
class Contexts:
    """A batch of profiles. The `memory` latest of each one's liked items are its context."""

    profiles: Profiles
    memory: int
    graph: SparseRows
    allowed: Flags

    @property
    def item_count(self) -> int:
        return len(self.allowed)

    def weighted(self, decay: float) -> SparseRows:
        """The i-th latest item, from 0, weighs `decay`^i. Each row is scaled to sum to 1."""
        if decay not in self._weighted:
            ages = self.profiles.liked.places
            weights = float(decay) ** ages
            is_read = (ages < self.memory) & (weights >= LEAST_RECENCY)
            items, weights = self.profiles.liked.keeping(is_read), weights[is_read]
            totals = np.bincount(items.owners, weights)[items.owners]
            self._weighted[decay] = with_values(items, weights / totals)
        return self._weighted[decay]

    def best_new(self, scores: Product, most: int) -> NodeLists:
        """The best items that may be listed, and that the owner has not played."""
        return columns_of(scores.best(most, self.allowed, self._not_new))

    @cached_property
    def _not_new(self) -> NodeLists:
        return NodeLists.union([self.profiles.liked, self.profiles.known, self.profiles.excluded])

    @cached_property
    def _weighted(self) -> dict[float, SparseRows]:
        return {}


class Reading(NamedTuple):
    """What a signal makes of a batch.

    `votes` are features that are never negative, and where more is better. The model also gets each
    as a share of the best candidate's. `facts` are any others. `nominees` become candidates.
    """

    votes: Sequence[Feature] = ()
    facts: Sequence[Feature] = ()
    nominees: Sequence[NodeLists] = ()


class Signal(Protocol):
    """It is counted from a `Basis`, pickled for other machines, and read by many threads."""

    def read(self, contexts: Contexts) -> Reading:
        """The same features for every batch, whose values do not depend on the other contexts."""
        ...


def by_item(values: Floats) -> Feature:
    return lambda candidates: values[candidates.node]


def by_context(values: Floats) -> Feature:
    return lambda candidates: values[candidates.owners]
