"""The reference graphs and their known answers, read in place from the data folder."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from benchmarks.data import DATA
from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.sessions import Events, group_into_sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.formats.read.edges import read_edges
from recommender.formats.read.options import ReadOptions
from recommender.paths.item_graph import ItemGraph, keyed_graph
from recommender.paths.options import Objective

FILES = {
    "six_songs": "paper/six_songs.csv",
    "cora": "cora/topic_edges.csv",
    "bay": "bay/USA-road-d.BAY.gr.gz",
    "lastfm": "lastfm/dice_edges.csv.gz",
    "radio": "radio/plays.csv.gz",
    "gr17": "tsplib/gr17.csv",
    "bays29": "tsplib/bays29.csv",
    "berlin52": "tsplib/berlin52.csv",
}


class Instance(NamedTuple):
    graph: str
    length: int
    top_k: int = 1


def _instances(
    graph: str, *, top_ten: tuple[int, ...] = (), best: tuple[int, ...]
) -> list[Instance]:
    return [*(Instance(graph, n, 10) for n in top_ten), *(Instance(graph, n) for n in best)]


# Those for which reference.csv has a proven optimum, and those for which it has a best known path.
SOLVED = (
    *_instances("cora", top_ten=(2, 3, 4, 5, 6, 8, 10, 12, 16), best=(20, 25, 30, 40, 50, 69)),
    *_instances("bay", top_ten=(5, 10, 20, 36, 50), best=(75, 100)),
    *_instances("lastfm", top_ten=(4, 7, 10), best=(12,)),
    *_instances("radio", best=(8, 10, 12, 15, 20)),
)
UNSOLVED = (
    *_instances("bay", best=(150,)),
    *_instances("lastfm", best=(15, 20, 30, 50, 100)),
    *_instances("radio", best=(30, 50, 100)),
)
VARIED = (
    *(Instance(f"bay-{variant}", 150) for variant in ("shuffled", 1, 2, 3, 4)),
    Instance("lastfm-shuffled", 20),
    Instance("radio-shuffled", 40),
)


@dataclass(frozen=True)
class Reference:
    """The weights of the best paths, best first. Unless `is_optimal`, they can be beaten."""

    graph: str
    length: int
    is_optimal: bool
    weights: tuple[float, ...]
    bound: float | None = None


# TSPLIB's published optima. A tour is a path from the first city to `home`, a copy of it.
TOURS = (
    Reference("gr17", 17, True, (2085,)),
    Reference("bays29", 29, True, (2020,)),
    Reference("berlin52", 52, True, (7542,)),
)
TOUR_ENDS = ("1", "home")


def is_tour(graph: str) -> bool:
    return any(tour.graph == graph for tour in TOURS)


def objective_of(graph: str) -> Objective:
    return "lightest" if graph.partition("-")[0] == "bay" or is_tour(graph) else "heaviest"


def load_references(data: Path = DATA) -> dict[tuple[str, int], Reference]:
    """The tours and, where the folder has it, the rows of reference.csv, by graph and length."""
    path = data / "reference.csv"
    rows = [
        Reference(
            graph=row["graph"],
            length=int(row["length"]),
            is_optimal=row["status"] == "optimal",
            weights=tuple(map(float, row["weights"].split())),
            bound=float(row["bound"]) if row["bound"] else None,
        )
        for row in csv.DictReader(path.read_text().splitlines() if path.exists() else [])
    ]
    return {(row.graph, row.length): row for row in (*rows, *TOURS)}


def load_graph(graph: str, data: Path = DATA) -> ItemGraph:
    """`graph-shuffled` has its nodes renumbered, and `graph-1` to `graph-4` are its quarters."""
    base, _, variant = graph.partition("-")
    path = data / FILES[base]
    edges = _dice_edges(path) if base == "radio" else _listed_edges(path)
    if variant:
        edges = _varied(edges, variant)
    columns = (edges[name] for name in ("source", "target", "weight"))
    return keyed_graph(*columns, directed=False, objective=objective_of(graph))


def _varied(edges: Any, variant: str) -> dict[str, Any]:
    """Of a graph whose keys are whole numbers."""
    ends = np.array([np.asarray(edges[name]).astype(np.int64) for name in ("source", "target")])
    count, kept = ends.max() + 1, np.ones(ends.shape[1], np.bool_)
    if variant == "shuffled":
        ends = np.random.default_rng(0).permutation(count)[ends]
    else:
        kept = (4 * ends // count + 1 == int(variant)).all(axis=0)
    weights = np.asarray(edges["weight"])
    return {"source": ends[0, kept], "target": ends[1, kept], "weight": weights[kept]}


def _listed_edges(path: Path) -> Any:
    return pa.concat_tables(batch.rows for batch in read_edges(path, ReadOptions()))


def _dice_edges(path: Path) -> pd.DataFrame:
    plays = pd.read_csv(path, usecols=["session", "item"], dtype=np.int32)
    items = plays["item"].to_numpy()
    events = Events(int(items.max()) + 1, items, sessions=plays["session"].to_numpy())
    edges = cohesion_edges(group_into_sessions(events, None), CohesionSettings(min_support=5))
    return pd.DataFrame({"source": edges.sources, "target": edges.targets, "weight": edges.weights})
