"""What every scorer must do. Add a new one to SCORERS."""

import pickle
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from recommender.cohesion.settings import CohesionSettings
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.registry import AUDIENCES
from recommender.lists.plan import compile_plan
from recommender.lists.ranker.features import Features
from recommender.lists.ranker.fitting import basis_of
from recommender.lists.ranker.scorer import Ranker
from recommender.lists.ranker.trees import Trees
from recommender.lists.scoring.closeness import Closeness
from recommender.lists.settings import ListSettings
from recommender.parallel import threads
from recommender.paths.auto.model.adjacency import out_arcs
from tests.lists.inputs import inputs_of, with_playlists

LETTERS = "abcdefghijklmnop"
CANDIDATES = 4


def closeness(inputs, audience):
    return Closeness(audience.plan.book.allowed_items(len(inputs.catalogue)), audience.taste, 4)


def ranker(inputs, audience):
    """Its trees are fitted to noise, since these few plays could teach it nothing."""
    basis = basis_of(replace(inputs, cohesion=CohesionSettings()), audience)
    features, rng = Features.count(basis, audience.plan.book), np.random.default_rng(0)
    found = features.describe(audience.profiles(np.arange(len(audience))), out_arcs(inputs.graph))
    rows = np.tile(found.features, (50, 1))
    return Ranker(features, Trees.fit(rows, rng.random(len(rows)) < 0.5), scale=1)


SCORERS = [closeness, ranker]
PERSONAL = [per for per, audience in AUDIENCES.items() if issubclass(audience, Personal)]


class Case:
    """A random graph, on which `c` is forbidden to all, and `d` and `e` rest for some."""

    def __init__(self, make_scorer, per):
        rng = np.random.default_rng(0)
        edges = {
            a + b: rng.integers(1, 9) for a, b in combinations(LETTERS, 2) if rng.random() < 0.6
        }
        plays = {name: "".join(rng.choice([*LETTERS], 5)) for name in ("ann", "bob", "cy", "di")}
        items = [{"artist": f"artist {node % 5}"} for node in range(len(LETTERS))]
        resting = dict.fromkeys(["a", "ann", "ann\x1fbob"], "de")
        inputs = inputs_of(edges, items, plays=plays, resting=resting)
        inputs = with_playlists(inputs, **plays) if AUDIENCES[per].has_lead_in else inputs
        paths = {"size": 3, "per": per, "candidates": CANDIDATES}
        settings = ListSettings.model_validate({"paths": paths, "rules": {"exclude": "c"}})
        self.audience = AUDIENCES[per](inputs, compile_plan(settings, inputs.catalogue))
        self.scorer, self.arcs = make_scorer(inputs, self.audience), out_arcs(inputs.graph)
        self.members = np.arange(len(self.audience))

    def answers(self, members):
        items, scores = self.scorer.candidates(self.audience.profiles(members), self.arcs)
        assert len(items.first) == len(members) + 1
        assert len(scores) == len(items.node)
        own = np.split(scores, items.first[1:-1])
        return [(items.at(place).tolist(), each.tolist()) for place, each in enumerate(own)]


@pytest.fixture(params=[(scorer, per) for scorer in SCORERS for per in PERSONAL])
def case(request):
    return Case(*request.param)


def test_candidates_are_distinct_may_be_listed_and_come_best_first(case):
    profiles, taste = case.audience.profiles(case.members), case.audience.taste
    assert len(profiles.excluded.node)
    for place, (items, scores) in enumerate(case.answers(case.members)):
        assert 0 < len(set(items)) == len(items) <= taste.new + taste.known
        assert not set(items) & {LETTERS.index("c"), *profiles.excluded.at(place)}
        assert np.isfinite(scores).all()
        assert scores == sorted(scores, reverse=True)


def test_a_profile_gets_the_same_in_any_batch_thread_or_process(case):
    together = case.answers(case.members)
    assert case.answers(case.members[::-1]) == together[::-1]
    assert [alone for [alone] in threads(case.answers, case.members[:, None])] == together
    case.scorer = pickle.loads(pickle.dumps(case.scorer))
    assert case.answers(case.members) == together
