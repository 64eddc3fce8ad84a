"""The trials of `next_items`, its answers to them, and those of the methods it is compared with."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from recommender.cohesion.sessions import Sessions
from recommender.lists.audiences.trials import Trials, as_openings, known_plays
from recommender.lists.inputs import History, Inputs
from recommender.lists.next_items.filters import MOST_ITEMS, ItemFilters
from recommender.lists.next_items.learning import learn
from recommender.lists.next_items.ranking import next_items
from recommender.lists.next_items.verdict import Verdict, fitted_with
from recommender.lists.profiles import NO_NODES, Profile
from recommender.lists.settings import WeighedListSettings
from recommender.tuning.evaluation.baselines import Baselines, sequential_rules
from recommender.tuning.evaluation.judge import Answers

logger = logging.getLogger(__name__)

NEXT_ITEMS = 20  # The field reports hit rate and MRR at 20.
OPENINGS_PER_SESSION = 20

# The latest for each graph in use, so that the answers with and without repeats share one fit.
_verdicts = WeakKeyDictionary[Inputs, Verdict]()


def next_item_trials(known: History, held_out: Sessions, sample: int) -> Trials:
    """Some prefixes of each held-out session, each with the item played next."""
    rng = np.random.default_rng(0)
    cases = [
        (played[max(place - MOST_ITEMS, 0) : place], frozenset([int(played[place])]), session)
        for session, played in known_plays(known, held_out, sample)
        for place in rng.permutation(np.arange(1, len(played)))[:OPENINGS_PER_SESSION]
    ]
    return as_openings(known, cases)


def next_item_answers(inputs: Inputs, settings: WeighedListSettings, *, repeats: bool) -> Answers:
    assert inputs.history is not None
    assert inputs.playlists is not None
    plays = np.bincount(inputs.history.sessions.items, minlength=len(inputs.catalogue))
    plays *= inputs.history.sessions.played_by_at_least(settings.cohesion.min_users)
    filters = ItemFilters.of(settings, inputs.catalogue, plays, inputs.feedback, inputs.history)
    openings = inputs.playlists
    score = _verdict(inputs, settings).score if settings.next.learn else None
    ranked = next_items(
        inputs.graph,
        filters,
        settings.next,
        openings.sessions,
        NEXT_ITEMS,
        repeats=repeats,
        score=score,
    )
    return dict(zip(openings.session_keys.to_pylist(), ranked, strict=False))


def _verdict(inputs: Inputs, settings: WeighedListSettings) -> Verdict:
    """As a run on the known plays would reach it."""
    assert inputs.history is not None
    verdict = _verdicts.get(inputs)
    if verdict is None or verdict.settings != fitted_with(settings.next):
        verdict = learn(inputs.graph, inputs.history.sessions, settings.cohesion, settings.next)
        _verdicts[inputs] = verdict
    return verdict


def next_item_rivals(
    inputs: Inputs, settings: WeighedListSettings
) -> Iterator[tuple[str, Answers]]:
    """The methods that `next_items` is compared with. All but the first may repeat a play."""
    assert inputs.history is not None
    assert inputs.playlists is not None
    yield "job, no repeats", next_item_answers(inputs, settings, repeats=False)
    plain = settings.changed({"next.learn": False})
    if settings.next.learn:
        logger.info("%s", _verdict(inputs, settings).note)
        yield "job, not learned", next_item_answers(inputs, plain, repeats=True)
    yield (
        "last play only",
        next_item_answers(inputs, plain.changed({"next.memory": 1}), repeats=True),
    )
    baselines, openings = replace(Baselines.of(inputs, settings), size=NEXT_ITEMS), inputs.playlists
    latest = openings.sessions.items[openings.sessions.offsets[1:] - 1]
    profiles = [Profile(NO_NODES, known=items, known_share=1) for items in latest[:, None]]
    rules = baselines.after_latest(sequential_rules(inputs.history.sessions))
    for name, recommend in {"popularity": baselines.popularity, "sequential rules": rules}.items():
        yield (
            name,
            dict(zip(openings.session_keys.to_pylist(), map(recommend, profiles), strict=False)),
        )
    yield "session kNN", _session_knn(baselines, inputs.history.sessions, openings, settings)


def _session_knn(
    baselines: Baselines, known: Sessions, openings: History, settings: WeighedListSettings
) -> Answers:
    """It reads the whole opening, and weighs its items as the job weighs plays."""
    profiles = []
    for start, stop in pairwise(openings.sessions.offsets):
        latest_first = dict.fromkeys(openings.sessions.items[start:stop][::-1].tolist())
        items = np.array(list(latest_first), np.int32)
        profiles.append(Profile(NO_NODES, known=items, known_share=1))
    ranked = baselines.session_knn(known, profiles, settings.next.decay, by_user=False)
    return dict(zip(openings.session_keys.to_pylist(), ranked, strict=False))
