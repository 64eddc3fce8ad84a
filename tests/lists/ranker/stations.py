"""Plays that a graph of pairs cannot foretell, but similar sessions can.

Each station has its own rotation of the same few songs, so all pairs are about as common.
"""

import json
from dataclasses import replace

import numpy as np
import pyarrow as pa

from recommender.catalogue import ITEM_SCHEMA, Catalogue
from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.sessions import Sessions
from recommender.lists.audiences.registry import audience_for
from recommender.lists.inputs import History, Inputs
from recommender.lists.plan import compile_plan
from recommender.lists.settings import WeighedListSettings
from recommender.paths.item_graph import ItemGraph

SONGS, ROTATION, PLAYED = 80, 14, 12
COHESION = {"measure": "transition", "min_support": 1, "min_weight": 0, "max_neighbours": 5}


def playlists(stations=80, each=6, seed=0):
    rng = np.random.default_rng(seed)
    rotations = [rng.permutation(SONGS)[:ROTATION] for _ in range(stations)]
    return np.array([rng.permutation(own)[:PLAYED] for _ in range(each) for own in rotations])


def as_csv(lists):
    """Each playlist has a user of its own."""
    rows = (f"u{n},p{n},s{song:02}\n" for n, songs in enumerate(lists) for song in songs)
    return "user,session,item\n" + "".join(rows)


def settings_of(per, **sections):
    given = {
        "paths": {"size": 4},
        "cohesion": COHESION,
        "scores": {"ranker": True, "closeness": 40},
    }
    given["personal"] = {"new_share": 1}
    merged = {name: given.get(name, {}) | sections.get(name, {}) for name in given | sections}
    return WeighedListSettings.model_validate(merged).changed({"paths.per": per})


def inputs_from(lists, settings, users=None, times=None):
    count, numbers = int(max(map(max, lists))) + 1, np.arange(len(lists), dtype=np.int32)
    items = np.concatenate(lists).astype(np.int32)
    sessions = Sessions(count, items, np.cumsum([0, *map(len, lists)]), numbers, times, numbers)
    sessions = sessions if users is None else replace(sessions, users=np.int32(users))
    keys, names = (pa.array([f"{n:04}" for n in range(size)]) for size in (count, len(lists)))
    described = [json.dumps({"artist": f"band {n % 20}", "side": n % 2}) for n in range(count)]
    catalogue = Catalogue(pa.table([keys, keys, described], schema=ITEM_SCHEMA))
    cohesion = settings.cohesion
    edges = cohesion_edges(sessions, cohesion)
    graph = ItemGraph.from_edges(keys, edges, directed=cohesion.is_directed).graph
    history = History(sessions, keys, names[: sessions.users.max() + 1], names)
    return Inputs(graph, catalogue, history, cohesion=cohesion)


def audience_of(inputs, settings):
    return audience_for(settings.paths)(inputs, compile_plan(settings, inputs.catalogue))
