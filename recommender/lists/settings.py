"""The sections of a job file that say which lists to make."""

from typing import Literal, Self

from pydantic import Field, model_validator

from recommender.paths.options import (
    DEFAULT_MAX_BUFFERED,
    DEFAULT_TIME_LIMIT,
    MAX_LENGTH,
    MAX_TOP_K,
    Aggregate,
    Algorithm,
    Objective,
)
from recommender.paths.problem import Limits
from recommender.settings import Key, Settings


class PathSettings(Settings):
    length: int | None = Field(default=None, ge=1, le=MAX_LENGTH)
    size: int | None = Field(default=None, ge=2, le=MAX_LENGTH + 1)
    top_k: int = Field(default=1, ge=1, le=MAX_TOP_K)
    objective: Objective = "heaviest"
    aggregate: Aggregate = "sum"
    algorithm: Algorithm = "auto"
    access: Literal["database", "memory"] = "database"
    time_limit: float = Field(default=DEFAULT_TIME_LIMIT, gt=0, le=7 * 86_400)
    max_buffered: int = Field(default=DEFAULT_MAX_BUFFERED, ge=1, le=10**10)
    start: Key | None = None
    end: Key | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.length is None) == (self.size is None):
            raise ValueError("set either length (the number of edges) or size (of items)")
        if self.start is not None and self.start == self.end:
            raise ValueError("start and end must differ, because a list has no item twice")
        return self

    @property
    def edge_count(self) -> int:
        return self.length or (self.size or 0) - 1

    @property
    def limits(self) -> Limits:
        return Limits(self.time_limit, self.max_buffered)
