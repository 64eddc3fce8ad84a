"""The job's lists and the baselines', made from the known plays and judged alike."""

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
from recommender.lists.evaluation.scoring import Answers, Scorecard, Scorer
from recommender.lists.evaluation.splits import Holdout, Trial, hold_out, seed_trials, user_trials
from recommender.lists.generate import generate_lists
from recommender.lists.inputs import History, Inputs, require_users
from recommender.lists.options import Split
from recommender.lists.personalised.batches import audience_of, in_batches
from recommender.lists.personalised.profile import Profile
from recommender.lists.personalised.similarity import Similarity
from recommender.lists.rules.groups import identities
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.settings import ListSettings
from recommender.parallel import Progress, no_progress, processes
from recommender.paths.item_graph import ItemGraph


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

    A job whose lists are for everybody is tried from seed items.
    """

    known: History
    catalogue: Catalogue
    scorer: Scorer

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
        scorer = Scorer(
            _trials(known, holdout, settings, sample),
            settings.paths.item_count,
            skipped=0 if settings.paths.per == "user" else 1,
            close_pairs=ClosePairs.of(holdout.held_out) if is_ordered else None,
            backward_steps=BackwardSteps.of(holdout.known, holdout.held_out)
            if is_ordered
            else None,
            catalogue_size=int(np.count_nonzero(holdout.known.popularity)),
            artists=identities(catalogue, "artist", asked_by="")
            if catalogue.has("artist")
            else None,
        )
        return cls(known, catalogue, scorer)

    def with_first_trials(self, count: int) -> Self:
        """Trials come in random order of session or user, so these are a sample."""
        return replace(self, scorer=replace(self.scorer, trials=self.scorer.trials[:count]))

    def inputs(self, cohesion: CohesionSettings) -> Inputs:
        known = self.known
        edges = cohesion_edges(known.sessions, cohesion)
        graph = ItemGraph.from_edges(known.item_keys, edges, directed=cohesion.is_directed).graph
        owners = pa.array(sorted({trial.owner for trial in self.scorer.trials}), pa.string())
        inputs = Inputs(graph, self.catalogue, known, owners)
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

    baselines = Baselines.of(inputs, settings)
    methods: dict[str, Recommender] = {
        "popularity": baselines.popularity,
        "nearest neighbours": baselines.nearest_neighbours,
        "greedy chain": baselines.greedy_chain,
    }
    if is_ordered:
        methods["sequential rules"] = baselines.after_latest(sequential_rules(holdout.known))
    profiles = profiles_of(inputs, settings, baselines.similarity)
    cards = [scorer.score("job", job, job)]
    for name, recommend in methods.items():
        cards.append(scorer.score(name, {key: recommend(profiles[key]) for key in profiles}, job))
    if settings.paths.per is None:
        overall = generate_lists(inputs, settings, processes, progress).table["nodes"].to_pylist()
        cards.append(scorer.describe("job, without a seed", overall))
    per = settings.paths.per or "item"
    return Evaluation(split, holdout.method, per, len(scorer.trials), cards)


def holdout_for(history: History, settings: ListSettings, split: Split) -> Holdout:
    if per_user := settings.paths.per == "user":
        require_users(history)
    return hold_out(history.sessions, split, per_user=per_user)


def job_answers(
    inputs: Inputs, settings: ListSettings, progress: Progress = no_progress
) -> Answers:
    table = generate_lists(
        inputs, _personalised(settings), processes, progress, diagnose=False
    ).table
    owners = table["user_key" if settings.paths.per == "user" else "seed_item"]
    return dict(zip(owners.to_pylist(), table["nodes"].to_pylist(), strict=True))


def profiles_of(
    inputs: Inputs, settings: ListSettings, similarity: Similarity
) -> dict[str, Profile]:
    """For each trial's owner, under no `[rules]`."""
    enough = _personalised(settings).changed({"paths.candidates": settings.paths.item_count})
    audience, profiles = audience_of(inputs, enough, Rulebook()), {}
    for members in in_batches(range(len(audience.keys))):
        for member, profile in zip(members, audience.profiles(members, similarity), strict=True):
            # Where the graph has nothing to say, popularity still does.
            usable = profile if isinstance(profile, Profile) else audience.bare_profile(member)
            profiles[audience.keys[member]] = usable
    return profiles


def _trials(known: History, holdout: Holdout, settings: ListSettings, sample: int) -> list[Trial]:
    if settings.paths.per == "user":
        trials = user_trials(known, replace(known, sessions=holdout.held_out), sample)
    else:
        trials = seed_trials(known, holdout.held_out, settings.paths.edge_count, sample)
    if not trials:
        raise InputError("There are too few sessions to hold any out and learn from the rest.")
    return trials


def _personalised(settings: ListSettings) -> ListSettings:
    """The best list for each trial's owner."""
    changes = {"top_k": 1, "seeds": None, "algorithm": "auto", "aggregate": "sum"}
    if settings.paths.per is None:
        changes |= {"per": "item", "start": None, "end": None}
    return settings.changed({f"paths.{key}": value for key, value in changes.items()})
