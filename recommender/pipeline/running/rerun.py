"""Repeat an earlier run with its stored settings."""

from collections.abc import Mapping
from typing import Any

from recommender.errors import InputError
from recommender.pipeline.job.loading import make_job
from recommender.pipeline.running.run import Request
from recommender.store.database import Database
from recommender.store.runs import get_run

_SHAPES_THE_GRAPH = ("source", "graph", "cohesion")


def rerun_request(
    database: Database,
    run_id: int,
    overrides: Mapping[str, Any],
    *,
    on_stored_graph: bool,
    force: bool,
) -> Request:
    run = get_run(database, run_id)
    job = make_job(run.job, run.settings, overrides, origin=f"Run {run_id}")
    if not on_stored_graph:
        return Request(job, force, rerun_of=run_id)
    if run.graph_id is None:
        raise InputError(f"Run {run_id} has no stored graph: it was pruned, or never built.")
    for key in overrides:
        if key.partition(".")[0] in _SHAPES_THE_GRAPH:
            raise InputError(f"{key} shapes the graph, so it cannot be set with --stored-graph.")
    return Request(job, force, rerun_of=run_id, stored_graph_id=run.graph_id)
