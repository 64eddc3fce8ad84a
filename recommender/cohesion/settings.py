"""The `[cohesion]` section of a job file."""

from typing import Literal

from pydantic import Field

from recommender.settings import Settings

Measure = Literal["dice", "jaccard", "cosine", "conditional"]


class CohesionSettings(Settings):
    measure: Measure = "dice"
    min_support: int = Field(default=2, ge=1, le=10**9)
    min_weight: float = Field(default=0.1, ge=0, le=1)
    shrink: float = Field(default=0, ge=0)
    directed: bool = False
    window: int | None = Field(default=None, ge=1, le=10**9)
    max_neighbours: int | None = Field(default=None, ge=1, le=10**9)
    max_session_size: int = Field(default=10_000, ge=2, le=10**9)

    @property
    def needs_order(self) -> bool:
        return self.directed or self.window is not None
