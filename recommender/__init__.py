"""A batch recommender of sequences that lives in PostgreSQL."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from recommender.errors import InputError, RecommenderError

if TYPE_CHECKING:
    from recommender.api.evaluation import evaluate
    from recommender.api.graphs import Graph, build_graph
    from recommender.api.lists import read_lists, recommend
    from recommender.paths.find import find_paths
    from recommender.paths.found import FoundPath, FoundPaths
    from recommender.paths.result import SearchStats
    from recommender.pipeline.running.run import HeldError, run_job
    from recommender.store.runs.records import Run
    from recommender.store.server.database import DatabaseError

__all__ = [
    "DatabaseError",
    "FoundPath",
    "FoundPaths",
    "Graph",
    "HeldError",
    "InputError",
    "RecommenderError",
    "Run",
    "SearchStats",
    "build_graph",
    "evaluate",
    "find_paths",
    "read_lists",
    "recommend",
    "run_job",
]

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "api.evaluation": ("evaluate",),
    "api.graphs": ("Graph", "build_graph"),
    "api.lists": ("read_lists", "recommend"),
    "paths.find": ("find_paths",),
    "paths.found": ("FoundPath", "FoundPaths"),
    "paths.result": ("SearchStats",),
    "pipeline.running.run": ("HeldError", "run_job"),
    "store.server.database": ("DatabaseError",),
    "store.runs.records": ("Run",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
