"""The job's lists and the baselines', made from the known plays and judged alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyarrow as pa

from recommender.catalogue import Catalogue
from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.settings import CohesionSettings
from recommender.errors import InputError
from recommender.lists.evaluation.baselines import Baselines, Recommender, sequential_rules
from recommender.lists.evaluation.metrics import BackwardSteps, ClosePairs
from recommender.lists.evaluation.scoring import Answers, NextItemScorer, Scorecard, Scorer
from recommender.lists.evaluation.splits import (
    Holdout,
    Trial,
    continuation_trials,
    hold_out,
    next_item_trials,
    seed_trials,
    user_trials,
)
from recommender.lists.generate import generate_lists
from recommender.lists.inputs import History, Inputs, require_users
from recommender.lists.next_items import ItemFilters, next_items
from recommender.lists.options import Split
from recommender.lists.personalised.batches import audience_of, in_batches
from recommender.lists.personalised.closeness import Closeness
from recommender.lists.personalised.profile import NO_NODES, Profile
from recommender.lists.rules.groups import identities
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.settings import ListSettings, Per
from recommender.parallel import Progress, no_progress, processes
from recommender.paths.auto.model.adjacency import out_arcs
from recommender.paths.item_graph import ItemGraph
from recommender.paths.problem import Problem

NEXT_ITEMS = 20  # The field reports hit rate and MRR at 20.
_OWNER_COLUMN = {"item": "seed_item", "user": "user_key", "session": "session_key"}


@dataclass(frozen=True)
class Evaluation:
    split: Split
    held_out: str
    per: str
    trials: int
    scorecards: list[Scorecard]


@dataclass(frozen=True, eq=False)
class Experiment:
    """One split and its trials, on which any number of settings and methods can be tried.

    A job whose lists are for everybody, or for groups, is tried from seed items. `openings` are
    the beginnings of held-out sessions, for jobs that go on from a session.
    """

    known: History
    catalogue: Catalogue
    scorer: Scorer
    openings: History | None

    @classmethod
    def of(
        cls,
        history: History,
        holdout: Holdout,
        catalogue: Catalogue,
        settings: ListSettings,
        sample: int,
        *,
        is_ordered: bool,
    ) -> Self:
        known, catalogue = (
            replace(history, sessions=holdout.known),
            catalogue.aligned(history.item_keys),
        )
        trials, openings = _trials(known, holdout, settings, sample)
        is_next = settings.paths.per == "request"
        is_ordered = is_ordered and not is_next  # whose items are alternatives, and make no steps
        scorer = (NextItemScorer if is_next else Scorer)(
            trials,
            NEXT_ITEMS if is_next else settings.paths.item_count,
            skipped=int(tried_per(settings) == "item"),
            close_pairs=ClosePairs.of(holdout.held_out) if is_ordered else None,
            backward_steps=BackwardSteps.of(holdout.known, holdout.held_out)
            if is_ordered
            else None,
            catalogue_size=int(np.count_nonzero(holdout.known.popularity)),
            artists=identities(catalogue, "artist", asked_by="")
            if catalogue.has("artist")
            else None,
        )
        return cls(known, catalogue, scorer, openings)

    def with_first_trials(self, count: int) -> Self:
        """Trials come in random order of session or user, so these are a sample."""
        scorer, openings = replace(self.scorer, trials=self.scorer.trials[:count]), self.openings
        if openings:
            first = openings.sessions.select(np.arange(len(openings.sessions)) < count)
            openings = replace(openings, sessions=first)
        return replace(self, scorer=scorer, openings=openings)

    def inputs(self, cohesion: CohesionSettings) -> Inputs:
        known = self.known
        edges = cohesion_edges(known.sessions, cohesion)
        graph = ItemGraph.from_edges(known.item_keys, edges, directed=cohesion.is_directed).graph
        owners = pa.array(sorted({trial.owner for trial in self.scorer.trials}), pa.string())
        inputs = Inputs(graph, self.catalogue, known, owners, playlists=self.openings)
        times = known.sessions.times
        if times is None or np.isnat(times).all():
            return inputs
        return replace(inputs, now=np.nanmax(times))


def evaluate(
    history: History,
    catalogue: Catalogue,
    cohesion: CohesionSettings,
    settings: ListSettings,
    split: Split,
    sample: int,
    progress: Progress,
    *,
    is_ordered: bool,
) -> Evaluation:
    """Lists for everybody are also described as they are."""
    holdout = holdout_for(history, settings, split)
    experiment = Experiment.of(history, holdout, catalogue, settings, sample, is_ordered=is_ordered)
    inputs, scorer = experiment.inputs(cohesion), experiment.scorer
    job = job_answers(inputs, settings, progress)

    cards = [scorer.score("job", job, job)]
    if settings.paths.per == "request":
        rivals = _next_item_rivals(inputs, settings)
    else:
        rivals = _list_rivals(inputs, settings, is_ordered=is_ordered)
    cards += [scorer.score(name, answers, job) for name, answers in rivals]
    if settings.paths.per in (None, "group"):
        overall = generate_lists(inputs, settings, processes, progress).table["nodes"].to_pylist()
        cards.append(scorer.describe("job, without a seed", overall))
    return Evaluation(split, holdout.method, tried_per(settings), len(scorer.trials), cards)


def _list_rivals(
    inputs: Inputs, settings: ListSettings, *, is_ordered: bool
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
    if settings.paths.per == "session":
        last = {key: inputs.catalogue.key(profile.known[0]) for key, profile in profiles.items()}
        seeds = replace(inputs, audience=pa.array(sorted(set(last.values()))))
        longer = {"paths.length": None, "paths.size": settings.paths.item_count + 1}
        lists = job_answers(seeds, settings.changed({"paths.per": "item"} | longer))
        yield "the last item's list", {key: lists.get(seed, ())[1:] for key, seed in last.items()}


def _next_item_rivals(inputs: Inputs, settings: ListSettings) -> Iterator[tuple[str, Answers]]:
    """All but the first may repeat a play, as the job does."""
    assert inputs.history is not None
    assert inputs.playlists is not None
    yield "job, no repeats", _next_items(inputs, settings, repeats=False)
    yield "last play only", _next_items(inputs, settings.changed({"next.memory": 1}), repeats=True)
    baselines, openings = replace(Baselines.of(inputs, settings), size=NEXT_ITEMS), inputs.playlists
    latest = openings.sessions.items[openings.sessions.offsets[1:] - 1]
    profiles = [Profile(NO_NODES, known=items, most_known=1) for items in latest[:, None]]
    rules = baselines.after_latest(sequential_rules(inputs.history.sessions))
    for name, recommend in {"popularity": baselines.popularity, "sequential rules": rules}.items():
        yield (
            name,
            dict(zip(openings.session_keys.to_pylist(), map(recommend, profiles), strict=False)),
        )


def tried_per(settings: ListSettings) -> Per:
    per = settings.paths.per
    return "item" if per is None or per == "group" else per


def holdout_for(history: History, settings: ListSettings, split: Split) -> Holdout:
    if per_user := settings.paths.per == "user":
        require_users(history)
    return hold_out(history.sessions, split, per_user=per_user)


def job_answers(
    inputs: Inputs, settings: ListSettings, progress: Progress = no_progress
) -> Answers:
    if settings.paths.per == "request":
        return _next_items(inputs, settings, repeats=True)
    table = generate_lists(
        inputs, _personalised(settings), processes, progress, diagnose=False
    ).table
    owners = table[_OWNER_COLUMN[tried_per(settings)]]
    return dict(zip(owners.to_pylist(), table["nodes"].to_pylist(), strict=True))


def _next_items(inputs: Inputs, settings: ListSettings, *, repeats: bool) -> Answers:
    assert inputs.history is not None
    assert inputs.playlists is not None
    plays = np.bincount(inputs.history.sessions.items, minlength=len(inputs.catalogue))
    filters, openings = ItemFilters.of(settings.rules, inputs.catalogue, plays), inputs.playlists
    ranked = next_items(
        inputs.graph, filters, settings.next, openings.sessions, NEXT_ITEMS, repeats=repeats
    )
    return dict(zip(openings.session_keys.to_pylist(), ranked, strict=False))


def profiles_of(inputs: Inputs, settings: ListSettings) -> dict[str, Profile]:
    """For each trial's owner, under no `[rules]`."""
    enough = _personalised(settings).changed({"paths.candidates": settings.paths.item_count})
    audience, found = audience_of(inputs, enough, Rulebook(), Problem(1)), {}
    closeness = Closeness(out_arcs(inputs.graph), None, audience.taste)
    for members in map(np.array, in_batches(len(audience))):
        profiles = audience.profiles(members)
        near, _ = closeness.closest(profiles)
        keys = audience.owners(members)[_OWNER_COLUMN[tried_per(settings)]].to_pylist()
        for place, key in enumerate(keys):
            bare = profiles.at(place, has_lead_in=audience.has_lead_in)
            found[key] = replace(bare, near=near.at(place))
    return found


def _trials(
    known: History, holdout: Holdout, settings: ListSettings, sample: int
) -> tuple[list[Trial], History | None]:
    openings = None
    match settings.paths.per:
        case "user":
            trials = user_trials(known, replace(known, sessions=holdout.held_out), sample)
        case "session":
            trials, openings = continuation_trials(known, holdout.held_out, sample)
        case "request":
            trials, openings = next_item_trials(known, holdout.held_out, sample)
        case _:
            trials = seed_trials(known, holdout.held_out, settings.paths.edge_count, sample)
    if not trials:
        raise InputError("There are too few sessions to hold any out and learn from the rest.")
    return trials, openings


def _personalised(settings: ListSettings) -> ListSettings:
    """The best list for each trial's owner."""
    changes = {"top_k": 1, "seeds": None, "algorithm": "auto", "aggregate": "sum"}
    if not settings.paths.is_personalised:
        changes |= {"per": "item", "start": None, "end": None}
    return settings.changed({f"paths.{key}": value for key, value in changes.items()})
