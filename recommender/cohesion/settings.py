"""The `[cohesion]` and `[graph]` sections of a job file."""

from typing import Literal, Self

from pydantic import Field, model_validator

from recommender.settings import Duration, Settings

Measure = Literal["dice", "jaccard", "cosine", "conditional", "transition", "slim"]


class CohesionSettings(Settings):
    measure: Measure = "dice"
    min_support: int = Field(default=2, ge=1, le=10**9)
    min_users: int = Field(default=1, ge=1, le=10**9)
    min_weight: float = Field(default=0.1, ge=0, le=1)
    shrink: float = Field(default=0, ge=0)
    damping: float = Field(default=0, ge=0, le=1)
    half_life: Duration | None = None
    directed: bool = False
    window: int | None = Field(default=None, ge=1, le=10**9)
    max_neighbours: int | None = Field(default=None, ge=1, le=10**9)
    max_session_size: int = Field(default=10_000, ge=2, le=10**9)
    decay: float = Field(default=0.9, gt=0, le=1)
    reverse: float = Field(default=0.3, ge=0, le=1)
    smoothing: float = Field(default=10, ge=0, le=10**9)

    @property
    def is_directed(self) -> bool:
        """Whether a graph made from sessions has one-way edges."""
        return self.directed or self.measure in ("transition", "slim")

    @property
    def keys_that_need_order(self) -> list[str]:
        is_set = {
            'cohesion.measure = "transition"': self.measure == "transition",
            "cohesion.window": self.window is not None,
            "cohesion.directed": self.directed,
        }
        return [] if self.measure == "slim" else [key for key in is_set if is_set[key]]

    @property
    def needs_order(self) -> bool:
        return bool(self.keys_that_need_order)


class GraphSettings(Settings):
    coordinates: list[str] | None = Field(default=None, min_length=2, max_length=2)
    nearest: int = Field(default=10, ge=1, le=10_000)
    speed_kmh: float | None = Field(default=None, ge=0.001)
    group_by: str | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.coordinates and self.group_by:
            raise ValueError("set only one of coordinates and group_by")
        if self.speed_kmh and not self.coordinates:
            raise ValueError("speed_kmh needs coordinates")
        return self
