"""How long a call of next_items takes, as the graph and the number of jobs grow."""

import time
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table
from benchmarks.sessions.next_item import without_learning
from recommender.catalogue import ITEM_SCHEMA, Catalogue
from recommender.lists.recommendations import tabulate
from recommender.paths.item_graph import ItemGraph
from recommender.store.graphs.storage import load_edges, load_keys, save_graph
from recommender.store.lists.publishing import finish_run
from recommender.store.runs.records import live_run

CALLS, PLAYS, COPIES, OTHER_JOBS = 1_000, 10, 10, 20
_DICE = "cohesion={window=10, shrink=50, min_weight=0, max_neighbours=100}"


def measure() -> str:
    plays = pd.read_csv(DATA / "radio/plays.csv.gz", dtype={"item": str})["item"].to_numpy()
    starts = np.random.default_rng(0).integers(len(plays) - PLAYS, size=CALLS)
    histories = [plays[start : start + PLAYS].tolist() for start in starts]
    with fresh_bench() as bench:
        job = bench.job_from_init("radio", DATA / "radio/plays.csv.gz", "next")
        job = without_learning(job, "radio")
        edges = bench.run("run", job).stage("graph")["counts"]["edges"]
        dice = job.with_stem("dice")
        dice.write_text(f'source.dataset = "radio"\npaths.per = "request"\n{_DICE}')
        graph_id = bench.run("run", dice).output["graph_id"]
        keys, own = load_keys(bench.database, graph_id), load_edges(bench.database, graph_id)
        cases = {
            "`init --for next` on radio, plain": ("radio", edges, histories),
            "Dice on radio, undirected": ("dice", len(own.weights), histories),
        }
        results = {
            name: (size, _milliseconds(bench, job, calls))
            for name, (job, size, calls) in cases.items()
        }

        shifts = np.arange(COPIES, dtype=np.int32).repeat(len(own.weights)) * len(keys)
        sources, targets, weights, supports = own.take(np.tile(np.arange(len(own.weights)), COPIES))
        names = pa.concat_arrays(
            [pc.binary_join_element_wise(f"{n}:", keys, "") for n in range(COPIES)]
        )
        _publish(bench, "large", names, (sources + shifts, targets + shifts, weights, supports))
        spread = [[f"{n % COPIES}:{key}" for key in each] for n, each in enumerate(histories)]
        results[f"{COPIES} copies of that"] = len(weights), _milliseconds(bench, "large", spread)
        for number in range(OTHER_JOBS):
            _publish(bench, f"other-{number}", keys, own.take(np.arange(50_000)))
        results[f"Dice, beside {OTHER_JOBS} more jobs"] = (
            len(own.weights),
            _milliseconds(bench, "dice", histories),
        )

    base = np.median(results["Dice on radio, undirected"][1])
    return table(
        ["Graph", "Edges", "Median, ms", "99th percentile, ms", "Times Dice's median"],
        [
            [
                name,
                f"{size:,}",
                *(
                    f"{each:.2f}"
                    for each in (*np.percentile(times, [50, 99]), np.median(times) / base)
                ),
            ]
            for name, (size, times) in results.items()
        ],
    )


def _publish(bench: Bench, job: str, keys: pa.Array, edges: Any) -> None:
    with live_run(bench.database, job, {}) as run_id:
        save_graph(bench.database, run_id, job, ItemGraph.from_edges(keys, edges, directed=False))
        finish_run(
            bench.database, job, run_id, tabulate([]), Catalogue(ITEM_SCHEMA.empty_table()), None
        )


def _milliseconds(bench: Bench, job: str, histories: list[list[str]]) -> list[float]:
    """Round trips from Python, each with a history that has not been asked for before."""
    times = []
    with bench.database.autocommit() as connection:
        for played in histories:
            started = time.perf_counter()
            connection.execute(
                "select * from recommender.next_items(%s, %s)", [job, played]
            ).fetchall()
            times.append(1_000 * (time.perf_counter() - started))
    return times
