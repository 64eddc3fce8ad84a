"""What one seed item or user is close to, and what their lists must avoid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from recommender.lists.personalised.similarity import Nodes, Similarity

NO_NODES: Nodes = np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Profile:
    """`near` holds the closest items that may be listed, closest first.

    A list opens with `seed` if there is one, and has at most `most_known` of the `known` items,
    which come latest first.
    """

    excluded: Nodes
    seed: int | None = None
    known: Nodes = field(default_factory=NO_NODES.copy)
    most_known: int = 0
    near: Nodes = field(default_factory=NO_NODES.copy)
    closeness: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))


class Audience(Protocol):
    """The seed items, or the users, that a job makes lists for."""

    @property
    def keys(self) -> Sequence[str]: ...

    def bare_profile(self, member: int) -> Profile:
        """What any list for `keys[member]` must obey, with nothing `near`."""
        ...

    def profiles(self, members: range, similarity: Similarity) -> Iterator[Profile | str]:
        """For each of `keys[members]` its profile, or the reason why it can have no list."""
        ...


def strongest(
    values: NDArray[np.float64], among: NDArray[np.bool_], count: int
) -> NDArray[np.intp]:
    """The places of the `count` largest values among those marked, largest first."""
    places = np.flatnonzero(among)
    if len(places) > count > 0:
        places = places[values[places] >= np.partition(values[places], -count)[-count]]
    return places[np.argsort(-values[places], kind="stable")[:count]]
