"""A batch recommender of sequences that lives in PostgreSQL."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from recommender.errors import InputError, RecommenderError

if TYPE_CHECKING:
    from recommender.paths.find import find_paths
    from recommender.pipeline.running.run import run_job

__all__ = ["InputError", "RecommenderError", "find_paths", "run_job"]

# Imported on first use, so that the command line starts quickly.
_HOMES = {"find_paths": "recommender.paths.find", "run_job": "recommender.pipeline.running.run"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
