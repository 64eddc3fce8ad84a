"""The job's lists and the baselines', made from the known plays and judged alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.catalogue import Catalogue
from recommender.cohesion.settings import CohesionSettings
from recommender.errors import InputError
from recommender.lists.audiences.item import Seeds
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.registry import audience_for
from recommender.lists.audiences.trials import Trials, trial_inputs
from recommender.lists.generate import generate_lists, ranker_for
from recommender.lists.holdout import Holdout
from recommender.lists.inputs import History, Inputs
from recommender.lists.plan import Plan, compile_plan
from recommender.lists.profiles import Profile
from recommender.lists.ranker.fitting import Fitted
from recommender.lists.rules.groups import identities
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.scoring.closeness import Closeness
from recommender.lists.searching.batches import in_batches
from recommender.lists.settings import WeighedListSettings
from recommender.parallel import Progress, no_progress, processes
from recommender.paths.auto.model.adjacency import out_arcs
from recommender.paths.problem import Problem
from recommender.tuning.evaluation.baselines import Baselines, Recommender, sequential_rules
from recommender.tuning.evaluation.judge import Answers, Judge, NextItemJudge, Scorecard
from recommender.tuning.evaluation.metrics import BackwardSteps, ClosePairs
from recommender.tuning.evaluation.next_item import (
    NEXT_ITEMS,
    next_item_answers,
    next_item_rivals,
    next_item_trials,
)
from recommender.tuning.evaluation.splits import hold_out
from recommender.tuning.evaluation.verdict import verdict
from recommender.tuning.options import Split

KNN_DECAY = 0.95


@dataclass(frozen=True)
class Evaluation:
    split: Split
    held_out: str
    per: str
    trials: int
    scorecards: list[Scorecard]
    verdict: list[str]


@dataclass(frozen=True, eq=False)
class Experiment:
    """One split and its trials, on which any number of settings and methods can be tried.

    A job whose lists are for everybody, or for groups, is tried from seed items. `openings` are
    the beginnings of held-out sessions, for jobs that go on from a session.
    """

    known: History
    catalogue: Catalogue
    judge: Judge
    openings: History | None

    @classmethod
    def of(
        cls,
        history: History,
        holdout: Holdout,
        catalogue: Catalogue,
        settings: WeighedListSettings,
        sample: int,
        *,
        is_ordered: bool,
    ) -> Self:
        known, catalogue = (
            replace(history, sessions=holdout.known),
            catalogue.aligned(history.item_keys),
        )
        trials, openings = _trials(known, holdout, settings, sample)
        is_next = not settings.paths.makes_lists
        # Next items are alternatives and not a sequence, so the metrics of steps do not apply.
        is_ordered = is_ordered and not is_next
        judge = (NextItemJudge if is_next else Judge)(
            trials,
            NEXT_ITEMS if is_next else settings.paths.sizes[0],
            skipped=int(not is_next and tried_as(settings) is Seeds),
            close_pairs=ClosePairs.of(holdout.held_out) if is_ordered else None,
            backward_steps=BackwardSteps.of(holdout.known, holdout.held_out)
            if is_ordered
            else None,
            catalogue_size=int(np.count_nonzero(holdout.known.popularity)),
            artists=identities(catalogue, "artist", asked_by="")
            if catalogue.has("artist")
            else None,
        )
        return cls(known, catalogue, judge, openings)

    def with_first_trials(self, count: int) -> Self:
        """Trials come in random order of session or user, so these are a sample."""
        judge, openings = replace(self.judge, trials=self.judge.trials[:count]), self.openings
        if openings:
            first = openings.sessions.select(np.arange(len(openings.sessions)) < count)
            openings = replace(openings, sessions=first)
        return replace(self, judge=judge, openings=openings)

    def inputs(self, cohesion: CohesionSettings) -> Inputs:
        trials = Trials(self.judge.trials, self.openings)
        return trial_inputs(self.known, self.catalogue, cohesion, trials)


def evaluate(
    history: History,
    catalogue: Catalogue,
    settings: WeighedListSettings,
    split: Split,
    sample: int,
    progress: Progress,
    *,
    is_ordered: bool,
) -> Evaluation:
    """Score the job and the baselines on a split.

    A job for everybody or for groups gets one more scorecard, which describes its own lists.
    """
    holdout = holdout_for(history, settings, split)
    experiment = Experiment.of(history, holdout, catalogue, settings, sample, is_ordered=is_ordered)
    inputs, judge = experiment.inputs(settings.cohesion), experiment.judge
    fitted = fitted_for(inputs, settings)
    job = job_answers(inputs, settings, progress, fitted)

    cards = [judge.score("job", job, job)]
    if settings.paths.makes_lists:
        rivals = _list_rivals(inputs, settings, is_ordered=is_ordered)
    else:
        rivals = next_item_rivals(inputs, settings)
    cards += [judge.score(name, answers, job) for name, answers in rivals]
    words = verdict(cards, judge, settings, is_personal=not is_tried_from_seeds(settings))
    words += [fitted.note] if fitted else []
    if is_tried_from_seeds(settings):
        overall = generate_lists(inputs, settings, processes, progress).table["nodes"].to_pylist()
        cards.append(judge.describe("job, without a seed", [own[: judge.size] for own in overall]))
    return Evaluation(split, holdout.method, tried_per(settings), len(judge.trials), cards, words)


def _list_rivals(
    inputs: Inputs, settings: WeighedListSettings, *, is_ordered: bool
) -> Iterator[tuple[str, Answers]]:
    assert inputs.history is not None
    baselines, profiles = Baselines.of(inputs, settings), profiles_of(inputs, settings)
    methods: dict[str, Recommender] = {
        "popularity": baselines.popularity,
        "nearest neighbours": baselines.nearest_neighbours,
        "greedy chain": baselines.greedy_chain,
    }
    if is_ordered:
        methods["sequential rules"] = baselines.after_latest(
            sequential_rules(inputs.history.sessions)
        )
    for name, recommend in methods.items():
        yield name, {key: recommend(profile) for key, profile in profiles.items()}
    decay = KNN_DECAY if inputs.history.has_playing_order else 1
    by_user, sessions = tried_as(settings).is_held_out_by_user, inputs.history.sessions
    similar = baselines.session_knn(sessions, list(profiles.values()), decay, by_user=by_user)
    yield "session kNN", dict(zip(profiles, similar, strict=True))
    if tried_as(settings).has_lead_in:
        last = {key: inputs.catalogue.key(profile.known[0]) for key, profile in profiles.items()}
        seeds = replace(inputs, audience=pa.array(sorted(set(last.values()))))
        least, most = settings.paths.sizes[0] + 1, settings.paths.sizes[-1] + 1
        longer = {"paths.length": None, "paths.size": [least, most] if least < most else least}
        plain = {"paths.per": "item", "scores.ranker": False}
        lists = job_answers(seeds, settings.changed(plain | longer))
        yield "the last item's list", {key: lists.get(seed, ())[1:] for key, seed in last.items()}


def is_tried_from_seeds(settings: WeighedListSettings) -> bool:
    """Whether the job is evaluated as if it had `per = "item"`.

    Lists for everybody or for groups predict nobody's plays, so only their graph and rules can be
    judged against held-out sessions.
    """
    return settings.paths.makes_lists and tried_as(settings) is not audience_for(settings.paths)


def tried_as(settings: WeighedListSettings) -> type[Personal]:
    audience = audience_for(settings.paths)
    return audience if issubclass(audience, Personal) and audience.has_trials else Seeds


def tried_per(settings: WeighedListSettings) -> str:
    return str(_for_trials(settings).paths.per)


def holdout_for(history: History, settings: WeighedListSettings, split: Split) -> Holdout:
    return hold_out(history.sessions, split, per_user=tried_as(settings).is_held_out_by_user)


def fitted_for(inputs: Inputs, settings: WeighedListSettings) -> Fitted | None:
    """The job's ranker, for trying several `[scores]` without fitting it again."""
    if not settings.scores.ranker:
        return None
    plan = compile_plan(_for_trials(settings), inputs.catalogue)
    return ranker_for(inputs, tried_as(settings)(inputs, plan))


def job_answers(
    inputs: Inputs,
    settings: WeighedListSettings,
    progress: Progress = no_progress,
    fitted: Fitted | None = None,
) -> Answers:
    if not settings.paths.makes_lists:
        return next_item_answers(inputs, settings, repeats=True)
    one_each = _for_trials(settings)
    table = generate_lists(
        inputs, one_each, processes, progress, diagnose=False, fitted=fitted
    ).table
    owners = table[tried_as(settings).owner_columns[-1]]
    # Methods compare at one size, so lists of a range of sizes are judged by their first items.
    judged = pc.list_slice(table["nodes"], 0, settings.paths.sizes[0])
    return dict(zip(owners.to_pylist(), judged.to_pylist(), strict=True))


def profiles_of(inputs: Inputs, settings: WeighedListSettings) -> dict[str, Profile]:
    """The profile of each trial's owner, with its closest items, ignoring `[rules]`."""
    enough = _for_trials(settings).changed({"paths.candidates": settings.paths.sizes[0]})
    audience, found = tried_as(settings)(inputs, Plan(enough, Rulebook(), Problem(1))), {}
    closeness = Closeness(np.ones(len(inputs.catalogue), np.bool_), audience.taste, 1)
    arcs = out_arcs(inputs.graph)
    for members in map(np.array, in_batches(len(audience))):
        profiles = audience.profiles(members)
        near, _ = closeness.candidates(profiles, arcs)
        for place, key in enumerate(audience.keys(members)[-1].to_pylist()):
            bare = profiles.at(place, has_lead_in=audience.has_lead_in)
            found[key] = replace(bare, near=near.at(place))
    return found


def _trials(known: History, holdout: Holdout, settings: WeighedListSettings, sample: int) -> Trials:
    if settings.paths.makes_lists:
        held_out = replace(known, sessions=holdout.held_out)
        trials = tried_as(settings).trials(known, held_out, settings.paths, sample)
    else:
        trials = next_item_trials(known, holdout.held_out, sample)
    if not trials.cases:
        raise InputError("There are too few sessions to hold any out and learn from the rest.")
    return trials


def _for_trials(settings: WeighedListSettings) -> WeighedListSettings:
    """The job's settings, changed so that they make one list for each trial's owner."""
    changes = {"top_k": 1, "seeds": None, "algorithm": "auto", "aggregate": "sum"}
    if is_tried_from_seeds(settings):
        changes |= {"per": "item", "start": None, "end": None, "own_share": None}
    whole_taste = settings.changed({"personal.mixes": 1, "personal.reasons": False})
    return whole_taste.changed({f"paths.{key}": value for key, value in changes.items()})
