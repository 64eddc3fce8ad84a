"""Scorers that adjust another's candidates: for feedback, and for a group's own items."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.lists.feedback import Feedback
from recommender.lists.profiles import Profiles
from recommender.lists.scoring.scorer import Candidates, Scorer
from recommender.paths.auto.model.adjacency import Adjacency
from recommender.paths.node_lists import NodeLists

FEATURED_LEAD, FEATURED_DECAY = 2, 0.95


@dataclass(frozen=True, eq=False)
class _Adjusted:
    scorer: Scorer

    @property
    def joins_candidates(self) -> bool:
        return self.scorer.joins_candidates


@dataclass(frozen=True, eq=False)
class WithFeedback(_Adjusted):
    """Likes and skips multiply the scores. Owners who are no users get those of everyone."""

    feedback: Feedback

    def candidates(self, profiles: Profiles, arcs: Adjacency) -> Candidates:
        (items, scores), rows = self.scorer.candidates(profiles, arcs), profiles.feedback_rows
        rows = np.full(len(profiles.start), self.feedback.everyone) if rows is None else rows
        return _best_first(items, scores * self.feedback.factors(rows, items))


class WithFeatured(_Adjusted):
    """Featured item i, from 0, scores `FEATURED_LEAD` * `FEATURED_DECAY`^i times the best other.

    The lead makes a search take them early, while spacing still has room for them.
    """

    def candidates(self, profiles: Profiles, arcs: Adjacency) -> Candidates:
        found, scores = self.scorer.candidates(profiles, arcs)
        assert profiles.featured is not None
        featured = profiles.featured.without(profiles.excluded)
        # One that leads nowhere stays without candidates, and is left to the fallback.
        featured = featured.keeping(found.sizes[featured.owners] > 0)
        own = FEATURED_LEAD * scores[found.first[featured.owners]] * FEATURED_DECAY**featured.places
        items = NodeLists.merged([featured, found])
        is_featured, all_scores = items.is_in(featured), np.empty(len(items.node))
        all_scores[is_featured], all_scores[~is_featured] = own, scores
        return _best_first(items, all_scores)


def _best_first(items: NodeLists, scores: NDArray[np.float64]) -> Candidates:
    order = np.lexsort((-scores, items.owners))
    return Candidates(items._replace(node=items.node[order]), scores[order])
