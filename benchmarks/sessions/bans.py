"""What bans add to a run and to a call of next_items, and what a call without them pays."""

import time

import numpy as np
import pyarrow as pa

from benchmarks.bench import fresh_bench
from benchmarks.search.section import table
from benchmarks.sessions.learned_latency import PLAIN_ONLY
from benchmarks.sessions.listeners import catalogue_of, feedback_of, filters_of
from recommender.lists.recommendations import tabulate
from recommender.paths.item_graph import keyed_graph
from recommender.store.graphs.storage import save_graph
from recommender.store.lists.publishing import finish_run
from recommender.store.runs.records import live_run

NODES, EDGES, USERS, CALLS = 50_000, 1_000_000, 100_000, 500
QUERIES = {
    "The function of migration 0005": "plain_only.next_items('bans', %s)",
    "No user": "recommender.next_items('bans', %s)",
    "A user without bans": "recommender.next_items('bans', %s, user_key => 'none')",
    "Ten bans": "recommender.next_items('bans', %s, user_key => 'user-1')",
    "A ban of a genre that has half of the items": (
        "recommender.next_items('bans', %s, user_key => 'genre')"
    ),
    "1,000 banned items": "recommender.next_items('bans', %s, user_key => 'many')",
}


def measure() -> str:
    rng = np.random.default_rng(0)
    keys = pa.array([f"item-{node:06}" for node in range(NODES)])
    sources, targets = (keys.take(ends) for ends in rng.integers(NODES, size=(2, EDGES)))
    graph = keyed_graph(sources, targets, rng.random(EDGES), directed=False, objective="heaviest")
    catalogue, feedback = catalogue_of(graph.keys), feedback_of(graph.keys, USERS)
    times: dict[str, list[float]] = {name: [] for name in QUERIES}
    with fresh_bench() as bench:
        with live_run(bench.database, "bans", {}) as run_id:
            save_graph(bench.database, run_id, "bans", graph)
            started = time.perf_counter()
            filters = filters_of(catalogue, feedback, is_spaced=False)
            compiled = time.perf_counter()
            finish_run(bench.database, "bans", run_id, tabulate([]), catalogue, None, filters)
            stored = time.perf_counter()
        with bench.database.transaction() as connection:
            connection.execute("create schema plain_only; set local search_path = plain_only")
            connection.execute(PLAIN_ONLY.read_bytes())
        with bench.database.autocommit() as connection:
            for _ in range(CALLS):  # They take turns, each on a history of its own.
                for name in rng.permutation(list(QUERIES)).tolist():
                    played = keys.take(rng.integers(NODES, size=10)).to_pylist()
                    began = time.perf_counter()
                    connection.execute(f"select * from {QUERIES[name]}", [played]).fetchall()
                    times[name].append(1_000 * (time.perf_counter() - began))
    medians = {name: float(np.median(own)) for name, own in times.items()}
    base = next(iter(medians.values()))
    rows = [[name, f"{median:.2f}", f"{median / base:.2f}"] for name, median in medians.items()]
    return (
        f"{len(feedback):,} bans by {USERS:,} users take {compiled - started:.1f} s to compile and"
        f" {stored - compiled:.1f} s to store.\n\n{table(['Call', 'Median, ms', 'Times'], rows)}"
    )
