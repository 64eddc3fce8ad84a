"""What a seed item, a user or a session is close to, and what its lists must avoid."""

from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from recommender.lists.similarity import Nodes
from recommender.paths.node_lists import ANYWHERE, NodeLists

NO_NODES: Nodes = np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Profile:
    """`near` holds the closest items that may be listed, closest first.

    A list opens with `seed` if there is one, and at most `known_share` of it are the `known` items,
    which come latest first. One that continues a playlist steps on from `lead_in`, keeps its
    spacing to the items `before` it, latest first, and stays in the `value_class` of `rules.same`.
    With `featured` items, the share limits all that are not `known` instead: see `Profiles`.
    Its taste is the `liked` items.
    """

    excluded: Nodes
    seed: int | None = None
    known: Nodes = field(default_factory=NO_NODES.copy)
    known_share: float = 0.0
    near: Nodes = field(default_factory=NO_NODES.copy)
    lead_in: int | None = None
    before: Nodes = field(default_factory=NO_NODES.copy)
    value_class: int | None = None
    featured: Nodes | None = None
    liked: Nodes = field(default_factory=NO_NODES.copy)


@dataclass(frozen=True, eq=False)
class Profiles:
    """The profiles of a batch, as flat arrays. Closeness is measured from the `liked` items.

    A `start` is a seed or, if the audience `has_lead_in`, the item that a list goes on from.
    `refusals` marks those that can have no list, under the reason. `sessions` are the owners'
    own, by their numbers in the history, and `feedback_rows` are their rows of the feedback.

    With `featured`, the `known` items are a group's own, and `known_share` limits all others. The
    featured are own items that fit in one list, and no list needs more own items than those.
    """

    start: Nodes
    liked: NodeLists
    known: NodeLists
    excluded: NodeLists
    before: NodeLists
    known_share: float = 0.0
    refusals: dict[str, NDArray[np.bool_]] = field(default_factory=dict)
    value_classes: NDArray[np.integer] | None = None
    sessions: NodeLists | None = None
    feedback_rows: NDArray[np.integer] | None = None
    featured: NodeLists | None = None

    def take(self, places: NDArray[np.integer]) -> "Profiles":
        lists = NodeLists | np.ndarray
        taken = {
            name: own.take(places) for name, own in vars(self).items() if isinstance(own, lists)
        }
        refusals = {reason: applies[places] for reason, applies in self.refusals.items()}
        return replace(self, refusals=refusals, **cast(Any, taken))

    def excluding(self, items: NodeLists) -> "Profiles":
        if not len(items.node):
            return self
        return replace(self, excluded=NodeLists.union([self.excluded, items]))

    def at(self, place: int, *, has_lead_in: bool) -> Profile:
        start = None if self.start[place] == ANYWHERE else int(self.start[place])
        return Profile(
            excluded=self.excluded.at(place),
            seed=None if has_lead_in else start,
            known=self.known.at(place),
            known_share=self.known_share,
            lead_in=start if has_lead_in else None,
            before=self.before.at(place),
            value_class=None if self.value_classes is None else int(self.value_classes[place]),
            featured=self.featured and self.featured.at(place),
            liked=self.liked.at(place),
        )


@dataclass(frozen=True)
class Taste:
    """An item's closeness is the sum of its edges from the `memory` latest liked items.

    The i-th latest, from 0, counts `decay`^i. The closest `new` and `known` ones are candidates.
    If `is_scaled`, the closest is worth the liked items' mean best edge, so that
    `scores.closeness` means the same after few plays and after many.
    """

    new: int
    known: int = 0
    memory: int = 1
    decay: float = 1.0
    is_scaled: bool = False


def last_of_each(owners: NDArray[np.integer], values: NDArray[np.integer], count: int) -> Nodes:
    """Each owner's last value, or -1 if they have none. `owners` ascends."""
    stops = owners.searchsorted(np.arange(count), "right")
    has_one = stops > owners.searchsorted(np.arange(count))
    return np.where(has_one, np.append(values, -1)[stops - 1], -1).astype(np.int32)


def latest_first(owners: NDArray[np.integer], items: Nodes, count: int) -> NodeLists:
    """Each owner's distinct items, from plays that are in order of owner and then of time."""
    pairs = owners[::-1].astype(np.int64) << 32 | items[::-1]
    latest = np.sort(np.unique(pairs, return_index=True)[1])
    pairs = pairs[latest[np.argsort(pairs[latest] >> 32, kind="stable")]]
    return NodeLists.from_pairs(pairs >> 32, pairs & 0xFFFFFFFF, count)
