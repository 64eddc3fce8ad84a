"""Lists that start at an item and stay near it."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.lists.audiences.audience import Members
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.trials import Trial, Trials
from recommender.lists.inputs import History, Inputs
from recommender.lists.plan import Plan
from recommender.lists.profiles import Profiles, Taste
from recommender.lists.settings import PathSettings
from recommender.lists.similarity import Nodes
from recommender.paths.node_lists import NodeLists

SEEDS_PER_SESSION = 5


class Seeds(Personal):
    """The items that `source.seeds_query` names, or all; cut to the `paths.seeds` most played."""

    noun = "seed"
    owner_columns = ("seed_item",)
    evidence_hint = "keep to the most played with paths.seeds"

    def __init__(self, inputs: Inputs, plan: Plan) -> None:
        super().__init__(inputs, plan)
        paths = plan.settings.paths
        self._keys, self._nodes = _seeds(inputs, paths.seeds)
        self._has_edge = inputs.graph.has_edge_out
        # A cost says nothing of closeness, and the lightest paths stay near by themselves.
        self.taste = Taste(new=paths.candidates if paths.objective == "heaviest" else 0)

    @classmethod
    def check_paths(cls, paths: PathSettings) -> None:
        if paths.per == "item" and paths.start is not None:
            raise ValueError('per = "item" starts each list at its seed, so start cannot be set')
        if paths.seeds and paths.per != "item":
            raise ValueError('seeds needs per = "item"')

    @classmethod
    def sample(cls, inputs: Inputs, paths: PathSettings, count: int) -> Inputs:
        return replace(inputs, audience=_seeds(inputs, min(paths.seeds or count, count))[0])

    @classmethod
    def trials(cls, known: History, held_out: History, paths: PathSettings, sample: int) -> Trials:
        """Plays of known items in held-out sessions, each with a list's worth of the next ones."""
        rng, sessions, following = np.random.default_rng(0), held_out.sessions, paths.sizes[0] - 1
        cases = []
        for session in rng.permutation(len(sessions))[:sample].tolist():
            played = sessions.items[sessions.offsets[session] : sessions.offsets[session + 1]]
            # In a session too short for a whole list, the first play has the most to go by.
            places = np.arange(max(len(played) - following, 1))
            places = places[known.sessions.popularity[played[places]] > 0]
            for place in rng.permutation(places)[:SEEDS_PER_SESSION]:
                seed, *after = list(dict.fromkeys(played[place:].tolist()))[: following + 1]
                if after:
                    cases.append(Trial(known.item_keys[seed].as_py(), frozenset(after), session))
        return Trials(cases)

    def __len__(self) -> int:
        return len(self._keys)

    def keys(self, members: Members) -> tuple[pa.Array, ...]:
        return (self._keys.take(members),)

    def _profiles(self, members: Members) -> Profiles:
        seeds, count = self._nodes[members], len(members)
        known = np.flatnonzero(seeds >= 0)

        def lacking(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
            return np.isin(np.arange(count), known[~mask[seeds[known]]])

        refusals = {"not in the graph": seeds < 0}
        refusals |= {
            f"left out by {rule}": lacking(mask) for rule, mask in self.plan.book.allowed.items()
        }
        refusals["without an edge"] = lacking(self._has_edge)
        liked, nothing = NodeLists.from_pairs(known, seeds[known], count), NodeLists.empty(count)
        return Profiles(seeds, liked, nothing, nothing, nothing, refusals=refusals)


def _seeds(inputs: Inputs, most: int | None) -> tuple[pa.Array, Nodes]:
    """Their keys, and their nodes or -1."""
    keys = inputs.catalogue.keys if inputs.audience is None else inputs.audience
    nodes = pc.index_in(keys, inputs.catalogue.keys).fill_null(-1).to_numpy()
    popularity = np.append(inputs.popularity, -1)[nodes] if most else np.zeros(len(nodes))
    chosen = np.sort(np.argsort(-popularity, kind="stable")[:most])
    return keys.take(chosen), nodes[chosen]
