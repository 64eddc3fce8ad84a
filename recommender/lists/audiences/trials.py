"""The cases on which `evaluate` judges an audience's lists, and from which the ranker learns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.catalogue import Catalogue
from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.lists.inputs import History, Inputs
from recommender.paths.item_graph import ItemGraph


@dataclass(frozen=True)
class Trial:
    """Make a list for `owner`, a seed, user or opening; `truth` is what was really played.

    Trials with the same `cluster` come from one session, so they are not independent.
    """

    owner: str
    truth: frozenset[int]
    cluster: int


class Trials(NamedTuple):
    """`openings` are the beginnings of held-out sessions, for lists that go on from one."""

    cases: Sequence[Trial]
    openings: History | None = None


def known_plays(
    known: History, held_out: Sessions, sample: int
) -> Iterator[tuple[int, NDArray[np.int32]]]:
    """Random sessions, less the items that no method could know, as is the field's practice."""
    for session in np.random.default_rng(0).permutation(len(held_out))[:sample].tolist():
        played = held_out.items[held_out.offsets[session] : held_out.offsets[session + 1]]
        yield session, played[known.sessions.popularity[played] > 0]


def as_openings(
    known: History, cases: list[tuple[NDArray[np.int32], frozenset[int], int]]
) -> Trials:
    """The trials, and their openings as sessions with the trials' keys."""
    keys = [f"{number:09}" for number in range(len(cases))]
    openings = [opening for opening, _, _ in cases]
    sessions = Sessions(
        known.sessions.item_count,
        np.concatenate([np.zeros(0, np.int32), *openings]),
        np.cumsum([0, *map(len, openings)]),
        keys=np.arange(len(cases), dtype=np.int32),
    )
    trials = [Trial(key, *case[1:]) for key, case in zip(keys, cases, strict=True)]
    return Trials(
        trials, replace(known, sessions=sessions, session_keys=pa.array(keys, pa.string()))
    )


def trial_inputs(
    known: History, catalogue: Catalogue, cohesion: CohesionSettings, trials: Trials
) -> Inputs:
    """For the trials' lists, with a graph of the known plays alone. The latest of those is now."""
    edges = cohesion_edges(known.sessions, cohesion)
    inputs = Inputs(
        ItemGraph.from_edges(known.item_keys, edges, directed=cohesion.is_directed).graph,
        catalogue,
        known,
        audience=pa.array(sorted({trial.owner for trial in trials.cases}), pa.string()),
        playlists=trials.openings,
        is_private=known.private_items(cohesion.min_users),
        cohesion=cohesion,
    )
    times = known.sessions.times
    if times is None or np.isnat(times).all():
        return inputs
    return replace(inputs, now=np.nanmax(times))
