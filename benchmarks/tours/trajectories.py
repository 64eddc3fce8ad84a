"""Foretell tourists' real trips, by the protocol of Chen, Ong and Xie (CIKM 2016).

Each trip of three or more places is left out in turn, and asked for by its start, end and length.
"""

import tomllib
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

import recommender
from benchmarks.bench import fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table

FOLDER = DATA / "trajectories"
CITIES = {"Edin": "Edinburgh", "Glas": "Glasgow", "Osak": "Osaka", "Toro": "Toronto"}
NO_LIMIT = 10**6  # minutes; the protocol gives no time

Job = Mapping[str, Any]


def frames(city: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The visits and the places."""
    visits = pd.read_csv(FOLDER / f"traj-{city}.csv").sort_values(
        ["trajID", "startTime", "endTime"]
    )
    names = {"userID": "user", "trajID": "session", "poiID": "item", "startTime": "time"}
    places = pd.read_csv(FOLDER / f"poi-{city}.csv")
    return (
        visits.rename(columns=names)[[*names.values()]],
        places.set_axis(["item", "theme", "lon", "lat"], axis=1),
    )


def measure() -> str:
    jobs, published = _from_init(), pd.read_csv(FOLDER / "published.csv")
    by_method = published.pivot_table(["f1", "pairs_f1"], "method", "city")
    best = str(published.groupby("method")["f1"].mean().idxmax())
    ours = np.array([scores(city, jobs[city]).mean(axis=0) for city in CITIES]).T
    rows = {
        "`init --for tours`": ours,
        f"{best}, the best on average": by_method.loc[best].to_numpy().reshape(2, -1),
        "The best in each city": by_method.max().to_numpy().reshape(2, -1),
    }
    cells = (
        [name, *(f"{a:.3f} / {b:.3f}" for a, b in [*own.T, own.mean(axis=1)])]
        for name, own in rows.items()
    )
    return table(["F1 / pairs-F1", *CITIES.values(), "Mean"], cells)


def _from_init() -> dict[str, Job]:
    jobs: dict[str, Job] = {}
    with fresh_bench() as bench:
        for city in CITIES:
            files = bench.folder / "visits.csv", bench.folder / "places.csv"
            for frame, file in zip(frames(city), files, strict=True):
                frame.to_csv(file, index=False)
            bench.run("import", "items", files[1], f"--dataset={city}")
            jobs[city] = tomllib.loads(bench.job_from_init(city, files[0], "tours").read_text())
    return jobs


def scores(city: str, job: Job) -> np.typing.NDArray[np.float64]:
    """A row of F1 and pairs-F1 for each trip."""
    visits, places = frames(city)
    sizes = visits.groupby("session").size()
    with ProcessPoolExecutor(2) as pool:
        judge = partial(_judge, visits, places, job)
        return np.array([*pool.map(judge, sizes.index[sizes >= 3], chunksize=10)])


def _judge(
    visits: pd.DataFrame, places: pd.DataFrame, job: Job, left_out: int
) -> tuple[float, ...]:
    real = visits["item"][visits["session"] == left_out].astype(str).tolist()
    graph = recommender.build_graph(
        visits[visits["session"] != left_out],
        items=places,
        cohesion=job["cohesion"],
        graph=job["graph"],
    )
    planned = recommender.recommend(
        graph,
        tour={"start": real[0], "end": real[-1], "minutes": NO_LIMIT},
        paths={"size": len(real)},
        scores=job["scores"],
    )["items"][0]
    pairs = [set(combinations(trip, 2)) for trip in (real, planned)]
    # Both have one length, so precision and recall are equal.
    return len({*real} & {*planned}) / len(real), len(pairs[0] & pairs[1]) / len(pairs[0])
