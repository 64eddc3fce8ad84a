import numpy as np
import pytest

from recommender.lists.holdout import folds
from tests.tuning.evaluation.test_splits import plays


@pytest.mark.parametrize("per_user", [False, True])
def test_without_times_every_play_is_held_out_once(per_user):
    found = list(folds(plays(timed=False), per_user=per_user))
    assert sorted(np.concatenate([fold.held_out.items for fold in found])) == list(range(100))
    for fold in found:
        assert sorted([*fold.known.items, *fold.held_out.items]) == list(range(100))


def test_with_times_no_fold_knows_a_later_play():
    found = list(folds(plays(timed=True), per_user=False))
    assert [len(fold.held_out) for fold in found] == [10, 8, 6, 5, 4]
    for fold in found:
        assert fold.known.times.max() < fold.held_out.times.min()
