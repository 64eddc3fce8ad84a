"""A call's frames and keywords as the job that they stand for, and its notes for the caller."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from recommender.errors import InputError
from recommender.pipeline.job.loading import make_job
from recommender.pipeline.job.settings import Job, JobSettings
from recommender.store.source.frame import SourceFrame
from recommender.store.source.reading import SourceData, read_rows

logger = logging.getLogger(__name__)

Section: TypeAlias = Mapping[str, Any] | None  # of a job file

_QUERIES = {
    "plays": "sessions_query",
    "edges": "edges_query",
    "items": "items_query",
    "seeds": "seeds_query",
    "feedback": "feedback_query",
    "travel": "travel_query",
}
_OF_A_DATABASE = ("dataset", "url_env", *_QUERIES.values())


def source_frames(**arguments: object) -> dict[str, SourceFrame]:
    """Those that are given, under their arguments' names."""
    frames = {}
    for name, frame in arguments.items():
        if isinstance(frame, pd.DataFrame):
            frames[name] = SourceFrame(f"source.{_QUERIES[name]}", frame)
        elif frame is not None:
            raise InputError(f"{name} must be a pandas DataFrame, not {type(frame).__name__}.")
    return frames


def read_frames(frames: Mapping[str, SourceFrame], settings: JobSettings) -> SourceData:
    rows = map(frames.get, _QUERIES)
    return read_rows(settings.source, *rows, cost_names=settings.rules.edge_costs.values())


def job_of(function: str, frames: Iterable[str], **sections: Section | str) -> Job:
    """The names of the `frames` take the place of queries, so that every check of a job applies."""
    document = _as_toml(sections)
    source = document.setdefault("source", {})
    if isinstance(source, dict):
        if keys := [key for key in _OF_A_DATABASE if key in source]:
            raise InputError(
                f"source.{keys[0]} is for a database, and {function} reads DataFrames."
            )
        source |= {_QUERIES[name]: name for name in frames}
    return make_job(function, document, None, origin=function)


def _as_toml(value: Any) -> Any:
    """In the few types that a job file has. A key whose value is None is unset."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _as_toml(each) for key, each in value.items() if each is not None}
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [*map(_as_toml, value)]
    return f"{value.total_seconds():f}s" if isinstance(value, timedelta) else value


@contextmanager
def naming_frames() -> Iterator[None]:
    """A job's errors speak of queries. Say which argument stands for each."""
    try:
        yield
    except InputError as error:
        named = [f"{query} is `{name}`" for name, query in _QUERIES.items() if query in str(error)]
        if not named:
            raise
        stop = "" if str(error).endswith((".", "?")) else "."
        raise InputError(f"{error}{stop} In Python, {' and '.join(named)}.") from None


def log_notes(notes: Iterable[str]) -> None:
    for note in notes:
        logger.warning("%s", note)
