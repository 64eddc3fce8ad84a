"""Hit rate and MRR of next_items: plain, plain and tuned, and learned."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table

TUNING_SECONDS = 90
PLAYS = {
    "radio": "radio/plays.csv.gz",
    "setlists": "setlists/plays.csv.gz",
    "nowplaying": "nowplaying/train.csv.gz",
    "diginetica": "diginetica/train.csv.gz",
}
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


class Score(NamedTuple):
    prefixes: int
    hit_rate: float
    mrr: float


def measure() -> str:
    rows, quotes = [], []
    for name, file in PLAYS.items():
        with fresh_bench() as bench:
            learned = bench.job_from_init(name, DATA / file, "next")
            plain, tuned = (without_learning(learned, stem) for stem in ("plain", "tuned"))
            tuning = bench.run("tune", tuned, "--write", f"--time-limit={TUNING_SECONDS}").output
            score = _on_published_split if name in QUOTED else _on_test_split
            scores = [score(bench, name, job) for job in (plain, tuned, learned)]
        cells = [f"{100 * each.hit_rate:.2f} / {100 * each.mrr:.2f}" for each in scores]
        gains = f"{scores[2].hit_rate / scores[1].hit_rate - 1:+.1%}"
        gains += f" / {scores[2].mrr / scores[1].mrr - 1:+.1%}"
        changes = ", ".join(f"`{key}` {each['after']}" for key, each in tuning["changes"].items())
        rows.append([name, f"{scores[2].prefixes:,}", *cells, gains, changes or "nothing"])
        if name in QUOTED:
            quotes.append([name, *QUOTED[name].values()])
    ours = ["Plain", "Plain, tuned", "Learned", "Learned over tuned", "What `tune` changed"]
    return "\n\n".join(
        [table(["Data", "Prefixes", *ours], rows), table(["Data", *QUOTED["nowplaying"]], quotes)]
    )


def without_learning(job: Path, stem: str) -> Path:
    """A copy of the job file, less the key `next.learn`."""
    copy = job.with_stem(stem)
    copy.write_text(re.sub(r"(?m)^learn = .*\n", "", job.read_text()))
    return copy


def _on_test_split(bench: Bench, _name: str, job: Path) -> Score:
    found = bench.run("evaluate", job, "--split=test").output
    card = found["scorecards"][0]
    return Score(found["trials"], card["hit_rate"]["value"], card["mrr"]["value"])


def _on_published_split(bench: Bench, name: str, job: Path) -> Score:
    """In SQL, over every prefix."""
    bench.run("run", job)
    plays = pd.read_csv(DATA / name / "test.csv.gz", dtype={"item": str})
    with bench.database.autocommit() as connection:
        results = (
            connection.execute(_RANKS, {"job": job.stem, "session": session})
            for session in plays.groupby("session")["item"].agg(list)
        )
        ranks = np.array([rank for rows in results for (rank,) in rows])
    return Score(len(ranks), float(np.mean(ranks > 0)), np.sum(1 / ranks[ranks > 0]) / len(ranks))
