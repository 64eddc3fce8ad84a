"""Lists that start at an item and stay near it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.lists.inputs import Inputs
from recommender.lists.personalised.profile import NO_NODES, Profile, strongest
from recommender.lists.personalised.similarity import Similarity
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.settings import PathSettings


class Seeds:
    """The items that `source.seeds_query` names, or all; cut to the `paths.seeds` most played."""

    def __init__(self, inputs: Inputs, paths: PathSettings, book: Rulebook) -> None:
        keys = inputs.catalogue.keys if inputs.audience is None else inputs.audience
        nodes = pc.index_in(keys, inputs.catalogue.keys).fill_null(-1).to_numpy()
        if paths.seeds:
            popularity = np.append(inputs.popularity, -1)[nodes]
            chosen = np.sort(np.argsort(-popularity, kind="stable")[: paths.seeds])
            keys, nodes = keys.take(chosen), nodes[chosen]
        self.keys: list[str] = keys.to_pylist()
        self._nodes: NDArray[np.int32] = nodes
        self._resting = inputs.resting
        self._book = book
        self._allowed = book.allowed_items(len(inputs.catalogue))
        # A cost says nothing of closeness, and the lightest paths stay near by themselves.
        self._candidates = paths.candidates if paths.objective == "heaviest" else 0

    def bare_profile(self, member: int) -> Profile:
        return Profile(self._resting.get(self.keys[member], NO_NODES), int(self._nodes[member]))

    def profiles(self, members: range, similarity: Similarity) -> Iterator[Profile | str]:
        return (self._profile(member, similarity) for member in members)

    def _profile(self, member: int, similarity: Similarity) -> Profile | str:
        seed = int(self._nodes[member])
        if seed < 0:
            return "not in the graph"
        if rule := self._book.rule_against(seed):
            return f"left out by {rule}"
        neighbours, weights = similarity.neighbours(seed)
        if not len(neighbours):
            return "without an edge"
        bare = self.bare_profile(member)
        usable = self._allowed[neighbours]
        if len(bare.excluded):
            usable &= ~np.isin(neighbours, bare.excluded)
        best = strongest(weights, usable, self._candidates)
        return replace(bare, near=neighbours[best], closeness=weights[best])
