"""An edge file as a graph, for searching with no database."""

import logging
from pathlib import Path

import pyarrow as pa

from recommender.formats.read.edges import read_edges
from recommender.formats.read.options import ReadOptions
from recommender.paths.keyed import KeyedGraph, keyed_graph
from recommender.paths.options import Objective
from recommender.pipeline.reading_notes import dropped_edges, log_reading

logger = logging.getLogger(__name__)


def read_graph(
    path: Path, options: ReadOptions, *, directed: bool, objective: Objective
) -> KeyedGraph:
    reading = read_edges(path, options)
    rows = pa.concat_tables(batch.rows for batch in reading)
    log_reading(reading)
    keyed = keyed_graph(*rows.columns, directed=directed, objective=objective)
    if note := dropped_edges(keyed, objective):
        logger.info("%s", note)
    return keyed
