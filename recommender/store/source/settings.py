"""The `[source]` section of a job file."""

from typing import Self

from pydantic import model_validator

from recommender.settings import Duration, Settings


class SourceSettings(Settings):
    dataset: str | None = None
    sessions_query: str | None = None
    edges_query: str | None = None
    items_query: str | None = None
    seeds_query: str | None = None
    session_gap: Duration | None = None
    lookback: Duration | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        named = [key for key in ("dataset", "sessions_query", "edges_query") if getattr(self, key)]
        if len(named) > 1:
            raise ValueError(f"set only one of {' and '.join(named)}")
        for key in ("session_gap", "lookback"):
            if self.edges_query and getattr(self, key):
                raise ValueError(f"{key} is about plays, and edges_query gives none")
        return self
