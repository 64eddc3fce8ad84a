"""Files on their way in: what to tell the user of them, and an edge file as a graph."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from recommender.formats.read.edges import read_edges
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.reading import Reading, describe_left_out
from recommender.paths.options import Objective
from recommender.wording import counted

if TYPE_CHECKING:
    from recommender.paths.item_graph import ItemGraph

logger = logging.getLogger(__name__)


def log_reading(reading: Reading) -> None:
    for note in reading.notes:
        logger.info("%s", note)
    if reading.left_out:
        logger.info("Left out %s", describe_left_out(reading.left_out))
    for example in reading.skipped.examples:
        logger.warning("skipped %s", example)
    if more := reading.skipped.count - len(reading.skipped.examples):
        logger.warning("skipped %s more bad rows", f"{more:,}")


def dropped_edges(keyed: "ItemGraph", objective: Objective) -> str | None:
    dropped = []
    if keyed.self_loops:
        dropped.append(counted(keyed.self_loops, "self-loop"))
    if keyed.repeated_edges:
        dropped.append(f"{counted(keyed.repeated_edges, 'repeated edge')}, keeping the {objective}")
    return f"Dropped {' and '.join(dropped)}." if dropped else None


def read_graph(
    path: Path, options: ReadOptions, *, directed: bool, objective: Objective
) -> "ItemGraph":
    from recommender.paths.item_graph import keyed_graph  # SciPy is slow to load for an import

    reading = read_edges(path, options)
    rows = pa.concat_tables(batch.rows for batch in reading)
    log_reading(reading)
    keyed = keyed_graph(*rows.columns, directed=directed, objective=objective)
    if note := dropped_edges(keyed, objective):
        logger.info("%s", note)
    return keyed
