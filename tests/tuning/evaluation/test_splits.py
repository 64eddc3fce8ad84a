import numpy as np
import pytest

from recommender.cohesion.sessions import Events, group_into_sessions
from recommender.tuning.evaluation.splits import hold_out


def plays(*, timed):
    """100 different items, two to a session, by two users; the last item is played first."""
    items = np.arange(100, dtype=np.int32)
    times = (1_000 - items).astype("datetime64[s]").astype("datetime64[us]") if timed else None
    return group_into_sessions(Events(100, items, items // 2, items // 50, times=times), None)


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("per_user", [False, True])
def test_validation_never_sees_the_test_split(timed, per_user):
    test = hold_out(plays(timed=timed), "test", per_user=per_user)
    validation = hold_out(plays(timed=timed), "validation", per_user=per_user)
    parts = [part.items for part in (validation.known, validation.held_out, test.held_out)]
    assert list(map(len, parts)) == [64, 16, 20]
    assert sorted(np.concatenate(parts)) == list(range(100))


def test_the_latest_are_held_out():
    overall = hold_out(plays(timed=True), "test", per_user=False).held_out
    per_user = hold_out(plays(timed=True), "test", per_user=True).held_out
    assert sorted(overall.items) == list(range(20))
    assert sorted(per_user.items) == [*range(10), *range(50, 60)]
