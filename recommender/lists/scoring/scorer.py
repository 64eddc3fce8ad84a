"""What every scorer does. `tests/lists/scoring/test_contract.py` holds each to it."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from recommender.lists.profiles import Profiles
from recommender.paths.auto.model.adjacency import Adjacency
from recommender.paths.node_lists import NodeLists


class Candidates(NamedTuple):
    """Each profile's items, best first. `scores` are in the units of the edges' weights."""

    items: NodeLists
    scores: NDArray[np.float64]


class Scorer(Protocol):
    """It is made once for a run, pickled for other machines, and used by many threads at once."""

    @property
    def joins_candidates(self) -> bool:
        """Whether a list may step between any two, at a weight of 0 where they have no edge."""
        ...

    def candidates(self, profiles: Profiles, arcs: Adjacency) -> Candidates:
        """Distinct items that the rules allow and the profile does not exclude.

        A profile gets the same answer in any batch. `arcs` is the search's index of the graph.
        """
        ...
