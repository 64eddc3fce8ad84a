"""Shuffled held-out setlists, put back in order."""

from itertools import combinations

import numpy as np

from benchmarks.bench import fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table
from recommender.cohesion.build import cohesion_edges
from recommender.lists.ordering import best_order
from recommender.paths.problem import Limits
from recommender.pipeline.job.loading import load_job
from recommender.store.source.reading import read_source
from recommender.tuning.evaluation.metrics import ONE_WAY_RATIO, sessions_in_order
from recommender.tuning.evaluation.splits import hold_out


def measure() -> str:
    with fresh_bench() as bench:
        settings = load_job(
            bench.job_from_init("setlists", DATA / "setlists/plays.csv.gz", "radio")
        ).settings
        history = read_source(bench.database, settings.source).history
    assert history is not None
    holdout = hold_out(history.sessions, "test", per_user=False)
    sources, targets, edge_weights, _ = cohesion_edges(holdout.known, settings.cohesion)
    weights = np.full((history.sessions.item_count,) * 2, np.nan)
    weights[sources, targets] = edge_weights
    counts = sessions_in_order(history.sessions).toarray()
    is_one_way = (counts >= ONE_WAY_RATIO) & (counts >= ONE_WAY_RATIO * counts.T)

    rng, held_out = np.random.default_rng(0), holdout.held_out
    right: dict[str, list[bool]] = {}
    next_to: dict[str, list[bool]] = {}
    for played in np.split(held_out.items, held_out.offsets[1:-1]):
        played = np.array(list(dict.fromkeys(played)))
        songs = rng.permutation(played)
        own = weights[np.ix_(songs, songs)]
        orders = {
            "`order`": best_order(own, "heaviest", Limits(10), directed=True).places,
            "Greedy": _greedy(np.nan_to_num(own)),
            "As shuffled": list(range(len(songs))),
        }
        pairs = [pair for pair in combinations(played, 2) if is_one_way[pair]]
        for method, places in orders.items():
            place = dict(zip(songs[places], range(len(songs)), strict=True))
            right.setdefault(method, []).extend(place[a] < place[b] for a, b in pairs)
            steps = np.diff([place[song] for song in played]) == 1
            next_to.setdefault(method, []).extend(steps)
    return table(
        ["Order", "Setlists", "One-way pairs", "In the right order", "Steps as they were played"],
        [
            [
                method,
                f"{len(held_out):,}",
                f"{len(own):,}",
                f"{np.mean(own):.1%}",
                f"{np.mean(next_to[method]):.1%}",
            ]
            for method, own in right.items()
        ],
    )


def _greedy(weights: np.ndarray) -> list[int]:
    """From each song, always the heaviest edge to one that is left. The heaviest such chain."""
    chains = []
    for start in range(len(weights)):
        chain = [start]
        while len(chain) < len(weights):
            left = np.setdiff1d(np.arange(len(weights)), chain)
            chain.append(int(left[weights[chain[-1], left].argmax()]))
        chains.append(chain)
    return max(chains, key=lambda chain: weights[chain[:-1], chain[1:]].sum())
