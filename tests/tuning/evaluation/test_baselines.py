import numpy as np
from hypothesis import given

from recommender.lists.profiles import NO_NODES, Profile
from recommender.lists.settings import ListSettings
from recommender.tuning.evaluation.baselines import Baselines, sequential_rules
from tests.cohesion.plays import ITEM_COUNT, Played, any_history, sessions_of
from tests.lists.inputs import inputs_of, nodes_of, spelt


@given(any_history)
def test_sequential_rules_equal_their_definition(history):
    history = [*history, Played(3, [0, *[1] * 9, 2, 3], [1] * 12)]
    expected = np.zeros((ITEM_COUNT, ITEM_COUNT))
    for session in history:
        for place, item in enumerate(session.items):
            for distance, later in enumerate(session.items[place + 1 : place + 11], start=1):
                expected[item, later] += 1 / distance
    assert np.allclose(sequential_rules(sessions_of(history)).toarray(), expected)


def test_short_lists_are_filled_with_the_most_played():
    inputs = inputs_of({"ab": 1}, [{}] * 5, {"ann": "ed", "bob": "e", "cy": "ac"})
    baselines = Baselines.of(inputs, ListSettings(paths={"size": 4}))
    rules = baselines.after_latest(sequential_rules(sessions_of([Played(0, [0, 3], [1, 1])])))
    seed = Profile(NO_NODES, seed=0, near=nodes_of("b"))
    assert (
        spelt(baselines.nearest_neighbours(seed)) == spelt(baselines.greedy_chain(seed)) == "abec"
    )
    assert spelt(rules(seed)) == "adec"
    assert spelt(rules(Profile(NO_NODES, known=nodes_of("ae")))) == "dcb"
