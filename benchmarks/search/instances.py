"""The reference graphs and their known answers, read in place from the shared data."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.sessions import Events, group_into_sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.formats.read.edges import read_edges
from recommender.formats.read.options import ReadOptions
from recommender.paths.item_graph import ItemGraph, keyed_graph
from recommender.paths.options import Objective

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"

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
    return "lightest" if graph == "bay" or is_tour(graph) else "heaviest"


def load_references(data: Path = DATA) -> dict[tuple[str, int], Reference]:
    """The rows of reference.csv and the tours, by graph and length."""
    with (data / "reference.csv").open(newline="") as file:
        rows = [
            Reference(
                graph=row["graph"],
                length=int(row["length"]),
                is_optimal=row["status"] == "optimal",
                weights=tuple(map(float, row["weights"].split())),
                bound=float(row["bound"]) if row["bound"] else None,
            )
            for row in csv.DictReader(file)
        ]
    return {(row.graph, row.length): row for row in (*rows, *TOURS)}


def load_graph(graph: str, data: Path = DATA) -> ItemGraph:
    path = data / FILES[graph]
    edges = _dice_edges(path) if graph == "radio" else _listed_edges(path)
    columns = (edges[name] for name in ("source", "target", "weight"))
    return keyed_graph(*columns, directed=False, objective=objective_of(graph))


def _listed_edges(path: Path) -> Any:
    return pa.concat_tables(batch.rows for batch in read_edges(path, ReadOptions()))


def _dice_edges(path: Path) -> pd.DataFrame:
    plays = pd.read_csv(path, usecols=["session", "item"], dtype=np.int32)
    items = plays["item"].to_numpy()
    events = Events(int(items.max()) + 1, items, sessions=plays["session"].to_numpy())
    edges = cohesion_edges(group_into_sessions(events, None), CohesionSettings(min_support=5))
    return pd.DataFrame({"source": edges.sources, "target": edges.targets, "weight": edges.weights})
