from dataclasses import replace

import numpy as np
import pyarrow as pa

from recommender.cohesion.sessions import Events, group_into_sessions
from recommender.lists.generate import generate_lists
from recommender.lists.inputs import History, Inputs
from recommender.lists.settings import ListSettings
from recommender.parallel import threads
from recommender.paths.graph import Graph
from tests.lists.catalogues import catalogue_of

NOW = np.datetime64("2026-01-31", "us")


def nodes_of(letters):
    return np.array([ord(letter) - ord("a") for letter in letters], np.int32)


def inputs_of(edges, items=None, plays=None, resting=None, directed=False, **others):
    """From {"ab": weight}, a dict of attributes per item, and each user's items: one a day."""
    sources, targets = (nodes_of(pair[end] for pair in edges) for end in (0, 1))
    items = items or [{}] * (int(targets.max()) + 1)
    catalogue = catalogue_of(*items)
    graph = Graph(len(items), sources, targets, np.array(list(edges.values()), float), directed)
    history = history_of(plays, catalogue.keys) if plays else None
    resting = {owner: nodes_of(letters) for owner, letters in (resting or {}).items()}
    return Inputs(graph, catalogue, history, resting=resting, now=NOW, **others)


def history_of(plays, keys):
    users = np.array([n for n, own in enumerate(plays.values()) for _ in own], np.int32)
    days_ago = np.array([len(own) - n for own in plays.values() for n in range(len(own))])
    times = NOW - days_ago * np.timedelta64(1, "D")
    events = Events(len(keys), nodes_of("".join(plays.values())), users=users, times=times)
    return History(group_into_sessions(events, None), keys, pa.array(list(plays)))


def with_playlists(inputs, gap=None, **playlists):
    """Ann's, with a play a day. The playlist `unsaved` has no key."""
    keys = sorted(playlists.keys() - {"unsaved"})
    sessions = [
        keys.index(key) if key in keys else -1 for key, own in playlists.items() for _ in own
    ]
    events = Events(
        len(inputs.catalogue),
        nodes_of("".join(playlists.values())),
        sessions=np.array(sessions, np.int32),
        users=np.zeros(len(sessions), np.int32),
        times=NOW + np.arange(len(sessions)) * np.timedelta64(1, "D"),
    )
    grouped = group_into_sessions(events, gap)
    return replace(
        inputs, history=History(grouped, inputs.catalogue.keys, pa.array(["ann"]), pa.array(keys))
    )


def make(inputs, workers=threads, **sections):
    return generate_lists(inputs, ListSettings.model_validate(sections), workers, lambda _: None)


def spelt(nodes):
    return "".join(chr(ord("a") + node) for node in nodes)


def by_owner(lists):
    """The best list of each seed or user."""
    rows = [row for row in lists.table.to_pylist() if row["rank"] == 1]
    return {row["seed_item"] or row["user_key"]: spelt(row["nodes"]) for row in rows}
