"""The scorer that ranks the signals' candidates with fitted trees."""

from dataclasses import dataclass

from recommender.lists.profiles import Profiles
from recommender.lists.ranker.features import Features
from recommender.lists.ranker.trees import Trees
from recommender.lists.scoring.scorer import Candidates
from recommender.paths.auto.model.adjacency import Adjacency
from recommender.paths.node_lists import NodeLists


@dataclass(frozen=True, eq=False)
class Ranker:
    """An item scores `weight` * `scale` * its chance of being played. Ties go to the lower item.

    With `scale`, the best candidate is on average worth as much as the closest one is under plain
    closeness. So `scores.closeness` means the same with a ranker and without.
    """

    features: Features
    trees: Trees
    scale: float
    weight: float = 1

    joins_candidates = True  # They do not come from the graph alone.

    def candidates(self, profiles: Profiles, arcs: Adjacency) -> Candidates:
        found, taste = self.features.describe(profiles, arcs), self.features.taste
        chances = self.trees.chances(found.features)
        first, rows = found.best_first(chances, taste.new, taste.known)
        scores = self.weight * self.scale * chances[rows]
        return Candidates(NodeLists(first, found.items.node[rows]), scores)
