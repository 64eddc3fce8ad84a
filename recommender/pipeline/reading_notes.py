"""Tell the user what was chosen and what was left out on the way in."""

import logging

from recommender.formats.read.reading import Reading
from recommender.paths.keyed import KeyedGraph
from recommender.paths.options import Objective
from recommender.wording import counted

logger = logging.getLogger(__name__)


def log_reading(reading: Reading) -> None:
    for note in reading.notes:
        logger.info("%s", note)
    for example in reading.skipped.examples:
        logger.warning("skipped %s", example)
    if more := reading.skipped.count - len(reading.skipped.examples):
        logger.warning("skipped %s more bad rows", f"{more:,}")


def dropped_edges(keyed: KeyedGraph, objective: Objective) -> str | None:
    dropped = []
    if keyed.self_loops:
        dropped.append(counted(keyed.self_loops, "self-loop"))
    if keyed.repeated_edges:
        dropped.append(f"{counted(keyed.repeated_edges, 'repeated edge')}, keeping the {objective}")
    return f"Dropped {' and '.join(dropped)}." if dropped else None
