import pytest

from recommender.estimates import Estimate
from recommender.lists.settings import WeighedListSettings
from recommender.tuning.evaluation.judge import Judge, Scorecard
from recommender.tuning.evaluation.verdict import verdict


def words(gaps, trials=500, served=1, **sections):
    """The job has a precision of 0.2, and each baseline is so far behind, give or take 0.01."""
    settings = WeighedListSettings(**{"paths": {"size": 4, "per": "item"}} | sections)
    job = Scorecard(method="job", precision=Estimate(0.2, 0.01), served=Estimate(served, 0))
    cards = [Scorecard(method=name, behind_job=Estimate(gap, 0.01)) for name, gap in gaps.items()]
    judge = Judge([None] * trials, 4, 1, None, None, 10, None)
    return " ".join(verdict([job, *cards], judge, settings, is_personal=True))


def test_a_win_and_a_tie_name_the_best_baseline():
    won = 'In precision, the job beats the best baseline ("session kNN") by 25%.'
    assert words({"popularity": 0.1, "session kNN": 0.04}) == won
    tied = 'In precision, the job is level with the best baseline ("session kNN").'
    assert words({"popularity": 0.1, "session kNN": -0.005}) == tied
    assert words({"popularity": 0.2}).endswith('("popularity").')


@pytest.mark.parametrize(
    ("winner", "sections", "advice"),
    [
        ("session kNN", {}, "Try scores.ranker = true."),
        ("session kNN", {"scores": {"ranker": True}}, "Run `recommender tune`."),
        ("sequential rules", {}, 'cohesion.measure = "transition"'),
        ("nearest neighbours", {}, "a higher scores.closeness than 4"),
        ("nearest neighbours", {"rules": {"max_per": {"artist": 1}}}, "--set rules="),
        ("popularity", {}, "scores.popularity"),
    ],
)
def test_a_loss_comes_with_what_to_change(winner, sections, advice):
    found = words({"greedy chain": -0.02, winner: -0.1}, **sections)
    assert found.startswith(f'In precision, the baseline "{winner}" beats the job by 50%.')
    assert advice in found


def test_few_trials_and_missing_lists_are_mentioned():
    found = words({"popularity": 0.1}, trials=20, served=0.6)
    assert "may well be chance" in found
    assert "Only 60% of the trials got a list. Set paths.fallback = true." in found
