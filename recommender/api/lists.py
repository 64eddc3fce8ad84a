"""`recommend` and `read_lists`, which both give rows of `recommended_paths`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from recommender.api.arguments import (
    Section,
    job_of,
    log_notes,
    naming_frames,
    read_frames,
    source_frames,
)
from recommender.api.graphs import Graph, graph_for
from recommender.errors import InputError
from recommender.jit.cache import compiling_ahead
from recommender.lists.owners import OWNER_COLUMNS
from recommender.parallel import no_progress, processes
from recommender.pipeline.job.names import job_name
from recommender.pipeline.results import requested_rows
from recommender.pipeline.running.job_graph import JobGraph
from recommender.pipeline.running.searching import Searching
from recommender.store.runs.records import get_run
from recommender.store.server.connect import open_database
from recommender.store.source.reading import read_seeds, with_feedback
from recommender.store.source.spellings import Spellings
from recommender.store.source.travel import read_travel
from recommender.store.tables import recommended_paths

_DTYPES = {
    str: "str",
    int: "Int64",
    float: "float64",
    bool: "bool",
    datetime: "datetime64[us, UTC]",
}


def recommend(
    graph: Graph,
    *,
    paths: Section = None,
    rules: Section = None,
    scores: Section = None,
    personal: Section = None,
    seeds: pd.DataFrame | Iterable[Any] | None = None,
    feedback: pd.DataFrame | None = None,
    tour: Section = None,
    travel: pd.DataFrame | None = None,
    timezone: str = "UTC",
) -> pd.DataFrame:
    """Make the lists that a job with these sections would publish, with no database.

    `seeds` are the items to make lists for, if not all, with `paths={"per": "item", ...}`.
    `feedback` and `travel` have the columns of `source.feedback_query` and `travel_query`.
    Why any lists are missing is logged, and kept in the result's `attrs["notes"]`.
    Raises `InputError`, a `ValueError`, for a bad setting.
    """
    if not isinstance(graph, Graph):
        raise InputError(f"recommend takes what build_graph returns, not {type(graph).__name__}.")
    with naming_frames():
        frames = source_frames(seeds=_as_frame(seeds), feedback=feedback, travel=travel)
        sections = {"paths": paths, "rules": rules, "scores": scores, "personal": personal}
        sections |= {"tour": tour, **graph._sections}
        job = job_of("recommend", [*graph._frames, *frames], **sections, timezone=timezone)
        if not job.settings.paths.makes_lists:
            raise InputError('recommend makes lists, and paths.per = "request" makes none.')
        has_edges = "edges" in graph._frames  # whose further columns these rules may name
        source = read_frames(graph._frames, job.settings) if has_edges else graph._source
        source = replace(source, seeds=read_seeds(frames["seeds"]) if "seeds" in frames else None)
        if "feedback" in frames:
            source = with_feedback(source, frames["feedback"], job.settings.source)
        if "travel" in frames:
            notes = list(source.notes)
            source = replace(
                source, travel=read_travel(frames["travel"], Spellings(), notes), notes=notes
            )
        with compiling_ahead(*job.settings.kernel_modules):
            _, built, notes = graph_for(job.settings, source, graph)
            searching = Searching(None, job, source, JobGraph.of(built))
            lists = searching.lists(processes, no_progress)
    if job.settings.rules.rest_runs:
        notes.append("rules.rest_runs leaves nothing out, since recommend keeps no earlier runs.")
    notes += lists.notes
    log_notes(note for note in notes if note not in graph.notes)

    table, nodes = lists.table, lists.table["nodes"].combine_chunks()
    items = pa.ListArray.from_arrays(nodes.offsets, searching.nodes.keys.take(nodes.values))
    table = table.append_column("items", items).drop_columns("nodes")
    table = table.append_column("length", pc.list_value_length(table["step_weights"]))
    return _lists_frame(table.to_pydict(), notes)


def read_lists(
    job: str | os.PathLike[str],
    *,
    seed: object = None,
    user: object = None,
    session: object = None,
    group: object = None,
    run_id: int | None = None,
    database_url: str | None = None,
) -> pd.DataFrame:
    """Read a job's published lists, or those of one run, from the database.

    Raises `InputError` if the job, the run or the owner that is asked for has none.
    """
    if run_id is not None and not (isinstance(run_id, int | np.integer) and 0 < run_id < 2**63):
        raise InputError(f"run_id must be a run's number, not {run_id!r}.")
    keys = (None if key is None else str(key) for key in (seed, user, session, group))
    database, owner = open_database(database_url), dict(zip(OWNER_COLUMNS, keys, strict=True))
    columns = requested_rows(database, job_name(job), owner, run_id=run_id and int(run_id))
    notes = get_run(database, columns["run_id"][0]).notes if columns["run_id"] else []
    return _lists_frame(columns, notes)


def _as_frame(seeds: object) -> object:
    if seeds is None or isinstance(seeds, pd.DataFrame):
        return seeds
    keys = list(seeds) if isinstance(seeds, Iterable) and not isinstance(seeds, str) else [seeds]
    return pd.DataFrame({"item": pd.Series(keys, dtype=object)})


def _lists_frame(columns: Mapping[str, Sequence[Any]], notes: list[str]) -> pd.DataFrame:
    """In order of owner and rank. The columns that only a run fills are blank."""
    blank = [None] * len(columns["rank"])
    frame = pd.DataFrame(
        {
            column.name: pd.Series(
                columns.get(column.name, blank), dtype=_DTYPES.get(column.type.python_type, object)
            )
            for column in recommended_paths.columns
        }
    )
    frame = frame.sort_values([*OWNER_COLUMNS, "rank"], ignore_index=True)
    frame.attrs["notes"] = notes
    return frame
