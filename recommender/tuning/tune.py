"""Search a job's settings on the validation split, by coordinate ascent.

Making lists costs more than building a graph. So a change to the graph is first screened by the
precision of its nearest neighbours, and only one that gains there is judged by its lists.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from recommender.catalogue import Catalogue
from recommender.cohesion.settings import CohesionSettings
from recommender.estimates import Estimate
from recommender.jit.cache import compile_clock
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.registry import audience_for
from recommender.lists.generate import generate_lists
from recommender.lists.inputs import History, Inputs
from recommender.lists.ranker.fitting import Fitted
from recommender.lists.settings import WeighedListSettings
from recommender.parallel import Progress, no_progress, processes
from recommender.settings import as_written
from recommender.tuning.evaluation.baselines import Baselines
from recommender.tuning.evaluation.experiment import (
    Experiment,
    fitted_for,
    holdout_for,
    is_tried_from_seeds,
    job_answers,
    profiles_of,
    tried_as,
    tried_per,
)
from recommender.tuning.evaluation.judge import Answers, OrderJudge, Scorecard
from recommender.tuning.evaluation.splits import sampled
from recommender.tuning.grids import Overrides, first_move, grids, next_values
from recommender.tuning.suggestion.survey import Survey

logger = logging.getLogger(__name__)

# Samples grow with the time limit, so that it allows a few dozen tries.
TRIALS_PER_SECOND = 20
CHEAPER_BY = 10  # next items need no search, so they get this many times the trials
PLAYS_PER_SECOND = 10_000
LEAST_SECONDS_TO_SAMPLE_FOR = 30
FLOW_TOLERANCE = 0.005  # the most that the shares of close pairs and backward steps may worsen
DISCOUNT_FLOW_TOLERANCE = 0.03  # the same with another discount, which trades flow for order
# A change must gain this share of its 95% margin, which is about half a standard error.
LEAST_GAIN = 0.25
OVERALL_SECONDS = 3


@dataclass(frozen=True)
class Change:
    before: Any
    after: Any


@dataclass(frozen=True)
class Tuning:
    """The result of `tune`.

    `gain` is the rise in the `objective`, and its interval allows for being the best of several
    tries. `sampled_share` is the share of the plays that were used. `is_complete` says that no
    change was left to try.
    """

    held_out: str
    per: str
    trials: int
    sampled_share: float
    tries: int
    is_complete: bool
    changes: dict[str, Change]
    before: Scorecard
    after: Scorecard
    gain: Estimate
    is_within_noise: bool
    objective: str


def clock() -> float:
    """Seconds, less any spent compiling: a first use must not cost the whole time limit."""
    return time.monotonic() - compile_clock.seconds


def tune(
    history: History,
    catalogue: Catalogue,
    settings: WeighedListSettings,
    seconds: float,
    started: float,
    progress: Progress,
    *,
    is_ordered: bool,
) -> Tuning:
    """`started` is when the `seconds` began, by `clock`."""
    scale = max(seconds, LEAST_SECONDS_TO_SAMPLE_FOR)
    whole = holdout_for(history, settings, "validation")
    per_user = tried_as(settings).is_held_out_by_user
    holdout = sampled(whole, int(PLAYS_PER_SECOND * scale), per_user=per_user)
    most = int(TRIALS_PER_SECOND * scale) * (1 if settings.paths.makes_lists else CHEAPER_BY)
    experiment = Experiment.of(history, holdout, catalogue, settings, most, is_ordered=is_ordered)
    experiment = experiment.with_first_trials(most)
    if settings.paths.makes_lists and not is_tried_from_seeds(settings):
        experiment = replace(experiment, judge=OrderJudge(**vars(experiment.judge)))
    judge, survey = experiment.judge, Survey(experiment.known, experiment.catalogue, is_ordered)

    search = _CoordinateAscent(experiment, survey, settings, started, seconds, progress)
    is_complete = False
    with suppress(_OutOfTimeError):
        search.run()
        is_complete = True
    first, best = search.first, search.best
    gain = judge.gain(best.answers, first.answers, comparisons=max(search.tries, 1))
    return Tuning(
        holdout.method,
        tried_per(settings),
        len(judge.trials),
        len(holdout.known.items) / len(whole.known.items),
        search.tries,
        is_complete,
        _differences(first.settings, best.settings),
        replace(first.card, method="before"),
        replace(best.card, method="after"),
        gain,
        is_within_noise=gain.margin is None or gain.value <= gain.margin,
        objective=judge.objective,
    )


@dataclass(frozen=True, eq=False)
class _Outcome:
    """One try's results. For a shared audience, `overall` has its lists' scorecard and number."""

    settings: WeighedListSettings
    nearest_precision: float
    fitted: Fitted | None
    answers: Answers
    card: Scorecard
    overall: tuple[Scorecard, int] | None


class _OutOfTimeError(Exception):
    pass


class _CoordinateAscent:
    def __init__(
        self,
        experiment: Experiment,
        survey: Survey,
        settings: WeighedListSettings,
        started: float,
        seconds: float,
        progress: Progress,
    ) -> None:
        self._experiment, self._judge, self._survey = experiment, experiment.judge, survey
        self._started, self._seconds, self._progress = started, seconds, progress
        self._built: tuple[CohesionSettings, Inputs] | None = None
        self._seen = {settings.model_dump_json()}
        self._last_seconds = {"screening": 0.0, "fitting": 0.0, "judging": 0.0}
        self.tries = 0
        with self._timed("screening"):
            nearest = self._nearest_precision(settings)
        fitted = self._fitted(settings)
        with self._timed("judging"):
            self.first = self.best = self._outcome(settings, nearest, fitted)
        logger.info("%s", f"As it is: {self._standing()}")

    def run(self) -> None:
        self._accepts(first_move(self.best.settings, self._survey))
        before = None
        while before is not self.best:
            before = self.best
            for key, grid in grids(before.settings, self._survey).items():
                for direction in next_values(grid.values, self.best.settings.value_of(key)):
                    at_first = self.best
                    for value in direction:
                        if not self._accepts({key: value}, screens=grid.changes_ranking):
                            break
                    if self.best is not at_first:
                        break

    def _accepts(self, changes: Overrides, *, screens: bool = True) -> bool:
        """Try changes to the best settings, and keep them if they gain and flow as well."""
        settings = self.best.settings.changed(changes)
        if (spelling := settings.model_dump_json()) in self._seen:
            return False
        keeps_ranker = all(key.startswith("scores.") for key in changes)
        needed = sum(self._last_seconds.values()) - keeps_ranker * self._last_seconds["fitting"]
        if clock() + needed > self._started + self._seconds:
            raise _OutOfTimeError
        self._seen.add(spelling)
        self.tries += 1
        with self._timed("screening"):
            nearest = self._nearest_precision(settings)
        if screens and settings.paths.makes_lists and nearest <= self.best.nearest_precision:
            self._report(changes, "no gain")
            return False
        fitted = self.best.fitted if keeps_ranker else self._fitted(settings)
        with self._timed("judging"):
            outcome = self._outcome(settings, nearest, fitted)
        gain = self._judge.gain(outcome.answers, self.best.answers)
        if gain.value <= LEAST_GAIN * (gain.margin or 0):
            self._report(changes, "no gain")
            return False
        if not self._flows(outcome, is_of_scores=keeps_ranker):
            self._report(changes, "gains, but flows worse")
            # Retry with less closeness, which trades some of the gain for smoother steps.
            smoother = {"scores.closeness": round(settings.scores.closeness * 2 / 3, 1)}
            is_new_graph = screens and issubclass(audience_for(settings.paths), Personal)
            return is_new_graph and self._accepts(changes | smoother, screens=False)
        self.best = outcome
        self._report(changes, f"kept, {self._standing()}")
        return True

    def _standing(self) -> str:
        return f"{self._judge.objective} {self._judge.worth(self.best.answers).value:.4f}"

    def _flows(self, outcome: _Outcome, *, is_of_scores: bool) -> bool:
        """Whether the steps are as smooth as the untuned job's, and its own lists are as many."""
        is_reordered = outcome.settings.scores.discount != self.first.settings.scores.discount
        # Only the scores may spend what another discount allows.
        pairs = [
            ((self.best if is_reordered and not is_of_scores else self.first).card, outcome.card)
        ]
        if self.first.overall and outcome.overall:
            if outcome.overall[1] < self.first.overall[1]:
                return False
            pairs.append((self.first.overall[0], outcome.overall[0]))
        losses = [_rise(after.close_pairs, before.close_pairs) for before, after in pairs]
        if self._survey.has_playing_order:
            losses += [
                _rise(before.backward_steps, after.backward_steps) for before, after in pairs
            ]
        is_lenient = is_reordered and is_of_scores
        return max(losses) <= (DISCOUNT_FLOW_TOLERANCE if is_lenient else FLOW_TOLERANCE)

    def _inputs(self, cohesion: CohesionSettings) -> Inputs:
        if self._built is None or self._built[0] != cohesion:
            self._built = None  # free the old graph before building the next
            self._built = cohesion, self._experiment.inputs(cohesion)
        return self._built[1]

    def _nearest_precision(self, settings: WeighedListSettings) -> float:
        inputs = self._inputs(settings.cohesion)
        if not settings.paths.makes_lists:  # next items are cheap, so they need no screening
            return 0.0
        baselines = Baselines.of(inputs, settings)
        profiles = profiles_of(inputs, settings)
        answers = {key: baselines.nearest_neighbours(profile) for key, profile in profiles.items()}
        return self._judge.worth(answers).value

    def _fitted(self, settings: WeighedListSettings) -> Fitted | None:
        with self._timed("fitting"):
            return fitted_for(self._inputs(settings.cohesion), settings)

    def _outcome(
        self, settings: WeighedListSettings, nearest: float, fitted: Fitted | None
    ) -> _Outcome:
        inputs, overall = self._inputs(settings.cohesion), None
        answers = job_answers(inputs, settings, fitted=fitted)
        if is_tried_from_seeds(settings):
            brief = {"paths.time_limit": min(settings.paths.time_limit, OVERALL_SECONDS)}
            own = generate_lists(
                inputs, settings.changed(brief), processes, no_progress, diagnose=False
            )
            described = self._judge.describe("", own.table["nodes"].to_pylist())
            overall = described, len(own.table) - own.fallback_count
        card = self._judge.score("", answers, answers)
        return _Outcome(settings, nearest, fitted, answers, card, overall)

    @contextmanager
    def _timed(self, step: str) -> Iterator[None]:
        began = clock()
        yield
        self._last_seconds[step] = clock() - began
        self._progress((clock() - self._started) / self._seconds)

    def _report(self, changes: Overrides, verdict: str) -> None:
        tried = ", ".join(f"{key} = {as_written(value)}" for key, value in changes.items())
        logger.info("%s", f"{clock() - self._started:4.0f} s  {tried}: {verdict}")


def _rise(start: Estimate | None, end: Estimate | None) -> float:
    return end.value - start.value if start and end else 0


def _differences(before: WeighedListSettings, after: WeighedListSettings) -> dict[str, Change]:
    old, new = (each.model_dump(mode="json") for each in (before, after))
    return {
        f"{section}.{key}": Change(*(_plain(each[section][key]) for each in (old, new)))
        for section in ("cohesion", "scores", "personal", "next")
        for key in new[section]
        if old[section][key] != new[section][key]
    }


def _plain(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value
