"""Hit rate and MRR of the SQL function, over every prefix of the published test sessions."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table

TUNING_SECONDS = 90
# Wang et al. (SIGIR 2020), on the same splits.
QUOTED = {
    "nowplaying": {"Item-KNN": "15.94 / 4.91", "SR-GNN": "18.87 / 7.47", "GCE-GNN": "22.37 / 8.40"},
    "diginetica": {
        "Item-KNN": "35.75 / 11.57",
        "SR-GNN": "51.26 / 17.78",
        "GCE-GNN": "54.22 / 19.04",
    },
}
_RANKS = """
select coalesce(rank, 0)
from generate_series(2, cardinality(%(session)s::text[])) as place
left join lateral recommender.next_items(%(job)s, (%(session)s::text[])[: place - 1], 20, true)
    on item = (%(session)s::text[])[place]
"""


def measure() -> str:
    rows = []
    for name, quoted in QUOTED.items():
        with fresh_bench() as bench:
            job = bench.job_from_init(name, DATA / name / "train.csv.gz", "next")
            changes = bench.run("tune", job, "--write", f"--time-limit={TUNING_SECONDS}").output[
                "changes"
            ]
            bench.run("run", job)
            ranks = _ranks(bench, name)
        hits, reciprocals = (
            100.0 * (ranks > 0),
            np.divide(100, ranks, where=ranks > 0, out=0.0 * ranks),
        )
        ours = f"{hits.mean():.2f} / {reciprocals.mean():.2f}"
        tuned = ", ".join(f"`{key}` {change['after']}" for key, change in changes.items())
        rows.append([name, f"{len(ranks):,}", ours, *quoted.values(), tuned or "nothing"])
    return table(
        ["Data", "Prefixes", "`next_items`", *QUOTED["nowplaying"], "What `tune` changed"], rows
    )


def _ranks(bench: Bench, name: str) -> np.ndarray:
    plays = pd.read_csv(DATA / name / "test.csv.gz", dtype={"item": str})
    sessions = plays.groupby("session")["item"].agg(list).tolist()

    def of(some: list[list[str]]) -> list[int]:
        with bench.database.autocommit() as connection:
            results = (connection.execute(_RANKS, {"job": name, "session": each}) for each in some)
            return [rank for rows in results for (rank,) in rows]

    with ThreadPoolExecutor(2) as threads:
        return np.concatenate(list(threads.map(of, [sessions[::2], sessions[1::2]])))
