"""What the ranker learns from: held-out trials, their candidates, and which of those were played.

The graph and the signals are counted without the held-out plays, so no outcome reaches a feature.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recommender.cohesion.sessions import Sessions
from recommender.jit.kernels import Flags
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.trials import Trial, Trials, trial_inputs
from recommender.lists.holdout import folds
from recommender.lists.inputs import Inputs
from recommender.lists.ranker.features import Described, Features
from recommender.lists.ranker.signals.signal import Basis
from recommender.parallel import threads
from recommender.paths.auto.model.adjacency import out_arcs
from recommender.paths.node_lists import NodeLists

# One fold gives up to the most trials. Small data gets more folds, until it has enough.
ENOUGH_TRIALS, MOST_TRIALS = 4_000, 10_000
ENOUGH_PLAYS_COUNTED = 3_000_000
CHECKED_ONE_IN = 3
_BATCH = 500


class Examples(NamedTuple):
    """Some trials. The trials of one session or user are all for checking, or none is."""

    trials: Sequence[Trial]
    found: Described
    is_hit: Flags
    are_for_checking: bool


def examples(inputs: Inputs, audience: Personal, basis: Basis) -> Iterator[Examples]:
    assert inputs.history is not None
    # Feedback may tell of the held-out plays.
    settings = audience.plan.settings.changed({"paths.seeds": None, "personal.mixes": 1})
    plan = replace(audience.plan, settings=settings, feedback=None)
    count = plays = 0
    for fold in folds(basis.sessions, per_user=audience.is_held_out_by_user):
        held_out = fold.held_out if basis.has_playing_order else _shuffled(fold.held_out)
        known, later = (replace(inputs.history, sessions=own) for own in (fold.known, held_out))
        room = MOST_TRIALS - count
        cases, openings = audience.trials(known, later, plan.settings.paths, room)
        if cases := cases[:room]:
            earlier = trial_inputs(known, inputs.catalogue, basis.cohesion, Trials(cases, openings))
            then = replace(basis, sessions=fold.known)
            yield from _described(cases, earlier, type(audience)(earlier, plan), then, held_out)
        count, plays = count + len(cases), plays + len(fold.known.items)
        if count >= ENOUGH_TRIALS or plays >= ENOUGH_PLAYS_COUNTED:
            return


def _described(
    trials: Sequence[Trial], inputs: Inputs, audience: Personal, basis: Basis, held_out: Sessions
) -> Iterator[Examples]:
    features, graph = Features.count(basis, audience.plan.book), inputs.graph
    if (classes := features.classes) is not None:  # The search will have no other edges either.
        graph = graph.with_edges(classes[graph.sources] == classes[graph.targets])
    arcs, users = out_arcs(graph), basis.sessions.users
    keys = audience.keys(np.arange(len(audience)))[-1].to_pylist()
    member_of = {key: member for member, key in enumerate(keys)}

    def describe(batch: list[Trial]) -> Examples:
        members = np.array([member_of[trial.owner] for trial in batch])
        profiles = audience.profiles(members)
        if audience.has_lead_in and basis.cohesion.min_users > 1 and users is not None:
            # Users vote then, and a playlist's own user is silent when it is scored.
            assert held_out.users is not None
            own = held_out.users[[trial.cluster for trial in batch]]
            stops = users.searchsorted(own, "right")
            starts = np.where(own < 0, stops, users.searchsorted(own))
            profiles = replace(profiles, sessions=NodeLists.of_ranges(starts, stops))
        found = features.describe(profiles, arcs)
        played = NodeLists.of([np.fromiter(trial.truth, np.int32) for trial in batch])
        return Examples(batch, found, found.items.is_in(played), _is_for_checking(batch[0]))

    sides = ([t for t in trials if _is_for_checking(t) == side] for side in (False, True))
    batches = [own[at : at + _BATCH] for own in sides for at in range(0, len(own), _BATCH)]
    return threads(describe, batches)


def _is_for_checking(trial: Trial) -> bool:
    return trial.cluster % CHECKED_ONE_IN == 0


def _shuffled(sessions: Sessions) -> Sessions:
    """Where plays are merely sorted by key, what comes next must not be the next key."""
    order = np.random.default_rng(0).permutation(len(sessions.items))
    order = order[np.argsort(sessions.session_of_play[order], kind="stable")]
    return replace(sessions, items=sessions.items[order])
