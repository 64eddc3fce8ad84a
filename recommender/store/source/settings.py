"""The `[source]` section of a job file."""

import re
from typing import Self

from pydantic import field_validator, model_validator

from recommender.settings import Duration, Settings


class SourceSettings(Settings):
    dataset: str | None = None
    sessions_query: str | None = None
    edges_query: str | None = None
    items_query: str | None = None
    seeds_query: str | None = None
    feedback_query: str | None = None
    travel_query: str | None = None
    session_gap: Duration | None = None
    lookback: Duration | None = None
    url_env: str | None = None

    @field_validator("url_env", mode="before")
    @classmethod
    def _is_a_name(cls, name: object) -> object:
        """The value is not quoted: it may be a URL, with its password."""
        if name is not None and not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", str(name)):
            raise ValueError("it takes the name of an environment variable that holds the URL")
        return name

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        named = [key for key in ("dataset", "sessions_query", "edges_query") if getattr(self, key)]
        if len(named) > 1:
            raise ValueError(f"set only one of {' and '.join(named)}")
        for key in ("session_gap", "lookback"):
            if self.edges_query and getattr(self, key):
                raise ValueError(f"{key} is about plays, and edges_query gives none")
        queries = (self.sessions_query, self.edges_query, self.items_query, self.seeds_query)
        if self.url_env and not (any(queries) or self.feedback_query or self.travel_query):
            raise ValueError("url_env says where to run queries, and there are none")
        return self
