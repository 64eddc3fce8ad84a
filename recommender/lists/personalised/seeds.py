"""Lists that start at an item and stay near it."""

import numpy as np
import pyarrow.compute as pc

from recommender.jit.kernels import Flags
from recommender.lists.inputs import Inputs
from recommender.lists.personalised.profile import Members, Owners, Profiles, Taste
from recommender.lists.problem import fixed_items
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.settings import PathSettings
from recommender.paths.auto.batch.queries import NodeLists
from recommender.paths.problem import Problem


class Seeds:
    """The items that `source.seeds_query` names, or all; cut to the `paths.seeds` most played."""

    noun = "seeds"
    has_lead_in = False

    def __init__(
        self, inputs: Inputs, paths: PathSettings, book: Rulebook, problem: Problem
    ) -> None:
        keys, nodes = inputs.catalogue.keys, np.arange(len(inputs.catalogue), dtype=np.int32)
        if inputs.audience is not None:
            keys, nodes = (
                inputs.audience,
                pc.index_in(inputs.audience, keys).fill_null(-1).to_numpy(),
            )
        if paths.seeds:
            popularity = np.append(inputs.popularity, -1)[nodes]
            chosen = np.sort(np.argsort(-popularity, kind="stable")[: paths.seeds])
            keys, nodes = keys.take(chosen), nodes[chosen]
        self._keys, self._nodes = keys, nodes
        self._resting, self._book, self._has_edge = inputs.resting, book, inputs.graph.has_edge_out
        self._fixed = fixed_items(problem, book)
        # A cost says nothing of closeness, and the lightest paths stay near by themselves.
        self.taste = Taste(new=paths.candidates if paths.objective == "heaviest" else 0)

    def __len__(self) -> int:
        return len(self._keys)

    def owners(self, members: Members) -> Owners:
        return {"seed_item": self._keys.take(members)}

    def profiles(self, members: Members) -> Profiles:
        seeds, count = self._nodes[members], len(members)
        known = np.flatnonzero(seeds >= 0)

        def lacking(mask: Flags) -> Flags:
            return np.isin(np.arange(count), known[~mask[seeds[known]]])

        refusals = {"not in the graph": seeds < 0}
        refusals |= {
            f"left out by {rule}": lacking(mask) for rule, mask in self._book.allowed.items()
        }
        refusals["without an edge"] = lacking(self._has_edge)
        liked, nothing = NodeLists.from_pairs(known, seeds[known], count), NodeLists.empty(count)
        profiles = Profiles(seeds, liked, nothing, nothing, nothing, refusals=refusals)
        return profiles.resting(self.owners(members), self._resting, self._fixed)
