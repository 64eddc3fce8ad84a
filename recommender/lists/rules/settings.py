"""The `[rules]` section of a job file."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from recommender.lists.rules.conditions import Condition
from recommender.settings import Key, Settings, or_range

# These judge each item by itself, so they also hold for `next_items`.
FILTERS = ("exclude", "where", "known_only", "playable_only")

# In `budget`, this name stands for the weights of the edges themselves.
TRAVEL = "travel"

Total = Annotated[float | list[float], or_range(Annotated[float, Field(ge=0)])]


class RuleSettings(Settings):
    max_overlap: float | None = Field(default=None, ge=0, le=1)
    max_per: dict[str, Annotated[int, Field(ge=1, le=10**9)]] = Field(default_factory=dict)
    spacing: dict[str, Annotated[int, Field(ge=1, le=10**6)]] = Field(default_factory=dict)
    distinct_by: list[str] = Field(default_factory=list)
    budget: dict[str, Total] = Field(default_factory=dict)
    travel_counts_in: str | None = None
    edge_costs: dict[str, Annotated[str, Field(min_length=1)]] = Field(default_factory=dict)
    exclude: list[Key] = Field(default_factory=list)
    include: list[Key] = Field(default_factory=list)
    same: list[str] = Field(default_factory=list)
    where: dict[str, Condition] = Field(default_factory=dict)
    known_only: bool = False
    playable_only: bool = False
    rest_runs: int = Field(default=0, ge=0, le=1_000)

    @field_validator("distinct_by", "exclude", "include", "same", mode="before")
    @classmethod
    def _one_or_several(cls, given: object) -> object:
        return [given] if isinstance(given, str | int) else given

    @field_validator("where")
    @classmethod
    def _without_empty_tables(cls, where: dict[str, Condition]) -> dict[str, Condition]:
        """`--set rules.where.year.min=` leaves one behind if that was the only limit."""
        return {name: condition for name, condition in where.items() if condition != {}}

    @model_validator(mode="after")
    def _edges_are_paid_from_a_budget(self) -> Self:
        for name, column in self.edge_costs.items():
            if column.casefold() in ("source", "target", "weight"):
                raise ValueError(
                    f"edge_costs names a further column of the edges, not {column!r}."
                    " For a budget to pay their weights, set travel_counts_in"
                )
            if name not in self.budget:
                raise ValueError(f"edge_costs names {name!r}, but budget does not")
        if self.travel_counts_in is not None and self.travel_counts_in not in self.budget:
            raise ValueError(
                f"travel_counts_in names {self.travel_counts_in!r}, but budget does not"
            )
        return self

    @property
    def budgets_of_travel(self) -> list[str]:
        """Those that the edges' weights are spent from. A column of costs takes their place."""
        own = None if TRAVEL in self.edge_costs else TRAVEL
        return [name for name in self.budget if name in (own, self.travel_counts_in)]

    @property
    def keys_in_force(self) -> list[str]:
        return list(self.model_dump(exclude_defaults=True))
