"""The `[graph]` section of a job file."""

from typing import Self

from pydantic import Field, model_validator

from recommender.settings import Settings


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
