"""What an evaluation means, in words, and what to change where a baseline wins."""

from collections.abc import Iterator, Sequence

from recommender.lists.settings import WeighedListSettings
from recommender.tuning.evaluation.judge import Judge, Scorecard

FEW_TRIALS = 100
LEAST_SERVED = 0.95
_TUNE = "Run `recommender tune`."


def verdict(
    cards: Sequence[Scorecard], judge: Judge, settings: WeighedListSettings, *, is_personal: bool
) -> list[str]:
    """The job's card comes first. A gap counts only if it is beyond its 95% margin."""
    job, *rivals = cards
    gaps = {card.method: card.behind_job for card in rivals if card.behind_job}
    ours = _worth(job)
    best = min(gaps, key=lambda method: gaps[method].value)
    if winners := [name for name, gap in gaps.items() if -gap.value > _margin(gap.margin)]:
        winner = min(winners, key=lambda method: gaps[method].value)
        lead = _lead(ours - gaps[winner].value, ours)
        words = [f'In {judge.objective}, the baseline "{winner}" beats the job{lead}.']
        words.append(_remedy(winner, settings, is_personal=is_personal))
    elif all(gap.value > _margin(gap.margin) for gap in gaps.values()):
        lead = _lead(ours, ours - gaps[best].value)
        words = [f'In {judge.objective}, the job beats the best baseline ("{best}"){lead}.']
    else:
        words = [f'In {judge.objective}, the job is level with the best baseline ("{best}").']
    if len(judge.trials) < FEW_TRIALS:
        words.append(f"With fewer than {FEW_TRIALS} trials, that may well be chance.")
    return [*words, *_on_lists(job, rivals, settings, is_personal=is_personal)]


def _worth(card: Scorecard) -> float:
    return sum(each.value for each in (card.precision, card.hit_rate, card.mrr) if each)


def _margin(margin: float | None) -> float:
    return float("inf") if margin is None else margin


def _lead(better: float, worse: float) -> str:
    return f" by {max(better / worse - 1, 0.01):.0%}" if worse > 1e-9 else ""


def _remedy(winner: str, settings: WeighedListSettings, *, is_personal: bool) -> str:
    if not settings.paths.makes_lists:
        if winner == "job, no repeats":
            return "Call next_items without repeats."
        if settings.next.spacing:
            return "The baselines obey no spacing: `--set rules=` shows what the job's rules cost."
        return _TUNE if settings.next.learn else "Set next.learn = true."
    scores, rules = settings.scores, settings.rules.keys_in_force
    changes = []
    if winner in ("nearest neighbours", "greedy chain"):
        changes.append(f"a higher scores.closeness than {scores.closeness:g}, for rougher steps")
    elif winner == "sequential rules" and settings.cohesion.measure != "transition":
        changes.append('cohesion.measure = "transition"')
    elif winner == "the last item's list":
        changes.append(f"a lower personal.decay than {settings.personal.decay:g}")
    elif winner == "popularity":
        changes.append(f"more plays, or a higher scores.popularity than {scores.popularity:g}")
    if is_personal and not scores.ranker:
        changes.append("scores.ranker = true")
    advice = f"Try {', or '.join(changes)}." if changes else _TUNE
    if rules:
        advice += " The baselines obey no rules: `--set rules=` shows what the job's rules cost."
    return advice


def _on_lists(
    job: Scorecard, rivals: list[Scorecard], settings: WeighedListSettings, *, is_personal: bool
) -> Iterator[str]:
    if job.served and job.served.value < LEAST_SERVED and not settings.paths.fallback:
        yield f"Only {job.served.value:.0%} of the trials got a list. Set paths.fallback = true."
    if job.ndcg and is_personal and settings.scores.discount == 1:
        best = max(card.ndcg.value for card in rivals if card.ndcg)
        if best - job.ndcg.value > _margin(job.ndcg.margin):
            yield "A baseline has its hits earlier in the list. Try scores.discount = 0.95."
