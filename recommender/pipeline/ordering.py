"""Put a playlist file in the order that flows best on a job's published graph."""

import logging
from itertools import pairwise
from pathlib import Path

import numpy as np

from recommender.errors import InputError
from recommender.formats.export.destinations import explaining_failure, replacing_file
from recommender.formats.read.item_keys import ItemKeys
from recommender.formats.read.options import ReadOptions
from recommender.formats.reordering import PlaylistFile, read_playlist_file
from recommender.lists.ordering import MOST_TRACKS, Ordering, best_order
from recommender.paths.problem import Limits
from recommender.pipeline.files import log_reading
from recommender.pipeline.library import song_keys
from recommender.pipeline.results import require_publication
from recommender.store.graphs.storage import load_edges_among, load_keys, readable_graph
from recommender.store.runs.records import get_run
from recommender.store.server.database import Database
from recommender.wording import counted

logger = logging.getLogger(__name__)


def order_file(
    database: Database, job: str, path: Path, options: ReadOptions, out: Path, seconds: float
) -> None:
    run = get_run(database, require_publication(database, job).run_id)
    graph = run.graph_id and readable_graph(database, run.graph_id)
    if not graph:
        raise InputError(f"The graph of run {run.id} is not on this server. Run {job!r} again.")
    known = ItemKeys(lambda: (load_keys(database, graph.id).to_pylist(), None))
    playlist, reading = read_playlist_file(path, options, known)
    log_reading(reading)
    if len(playlist.keys) > MOST_TRACKS:
        raise InputError(
            f"{path} has {len(playlist.keys):,} tracks, and `order` takes {MOST_TRACKS:,}."
        )

    dataset = run.settings["source"].get("dataset")
    songs = song_keys(database, dataset, playlist.keys) if dataset else playlist.keys
    keys, places = np.unique(np.array(songs, object), return_inverse=True)
    place_of, weights = {key: n for n, key in enumerate(keys)}, np.full((len(keys),) * 2, np.nan)
    for source, target, weight in load_edges_among(database, graph.id, keys.tolist()):
        weights[place_of[source], place_of[target]] = weight
    if not graph.directed:
        weights = np.fmax(weights, weights.T)
    objective = run.settings["paths"]["objective"]
    found = best_order(
        weights[np.ix_(places, places)], objective, Limits(seconds), directed=graph.directed
    )
    text = playlist.reordered(found.places)
    with explaining_failure(out), replacing_file(out) as file:
        file.write(text)
    _log_steps(playlist, found)


def _log_steps(playlist: PlaylistFile, found: Ordering) -> None:
    steps = list(zip(pairwise(found.places), found.step_weights, strict=True))
    if steps and all(weight is None for _, weight in steps):
        example = f"{playlist.keys[0]!r:.80}"
        logger.warning(
            "The graph joins none of the tracks, so they stay as they were. Is %s one of its keys?",
            example,
        )
        return
    for number, (ends, weight) in enumerate(steps, start=1):
        if weight is None:
            names = (f"{playlist.titles[place]!r:.60}" for place in ends)
            logger.warning("No evidence for the step from track %d, %s, to %s.", number, *names)
    proof = "No order flows better." if found.is_exact else "It is the best found in the time."
    logger.info("Put %s in order. %s", counted(len(found.places), "track"), proof)
