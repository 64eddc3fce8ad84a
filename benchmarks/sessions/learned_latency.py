"""What learning adds to a run and to a call of next_items."""

import time

import numpy as np
import pandas as pd
from psycopg.sql import SQL, Identifier

from benchmarks.bench import CHECKOUT, Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table
from benchmarks.sessions.next_item import PLAYS, without_learning

CALLS = 1_000
HISTORIES = [(1, True), (10, False), (10, True), (100, False), (100, True)]  # plays and `repeats`
# The baseline is the function that knows only the plain score, so it pays nothing for the other.
PLAIN_ONLY = CHECKOUT / "migrations/versions/0005_bound_next_items.sql"
_CALL = SQL("select * from {}.next_items(%s, %s, 10, %s)")


def measure() -> str:
    rows = []
    for name, file in PLAYS.items():
        plays = pd.read_csv(DATA / file, dtype={"item": str})["item"].tolist()
        with fresh_bench() as bench:
            job = bench.job_from_init(name, DATA / file, "next")
            before, after = (
                bench.run("run", each).stage("graph")["seconds"]
                for each in (without_learning(job, "plain"), job)
            )
            with bench.database.transaction() as connection:
                connection.execute("create schema plain_only; set local search_path = plain_only")
                connection.execute(PLAIN_ONLY.read_bytes())
            calls = [_medians(bench, name, plays, *history) for history in HISTORIES]
        cells = [f"{learned / plain:.2f} ({learned:.1f} ms)" for plain, learned in calls]
        rows.append([name, *cells, f"{after / before:.1f} ({after:.0f} s)"])
    names = [f"{size}{', repeats' * repeats}" for size, repeats in HISTORIES]
    return table(["Data", *names, "A run's graph stage"], rows)


def _medians(bench: Bench, job: str, plays: list[str], size: int, repeats: bool) -> list[float]:
    """Milliseconds for a round trip, plain and learned. They take turns on the same histories."""
    times: dict[tuple[str, str], list[float]] = {
        ("plain_only", "plain"): [],
        ("recommender", job): [],
    }
    with bench.database.autocommit() as connection:
        for start in np.random.default_rng([size, repeats]).integers(len(plays) - size, size=CALLS):
            for (schema, name), own in times.items():
                call, played = _CALL.format(Identifier(schema)), plays[start : start + size]
                started = time.perf_counter()
                connection.execute(call, [name, played, repeats]).fetchall()
                own.append(1_000 * (time.perf_counter() - started))
    return [float(np.median(own)) for own in times.values()]
