"""What every audience provides. It is either `Shared`, or `Personal` (see personal.py)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.lists.inputs import Inputs
from recommender.lists.owners import owner_key
from recommender.lists.plan import Plan
from recommender.lists.recommendations import Recommendations
from recommender.lists.settings import PathSettings
from recommender.lists.similarity import Nodes
from recommender.paths.problem import Problem
from recommender.paths.result import SearchResult

Members = NDArray[np.int64]
NOBODY: Members = np.zeros(0, np.int64)

NONE_EXISTS = "for which no such list exists"
NONE_FOUND = "with none found within paths.effort"


@dataclass(eq=False)
class Tally:
    """Who has no list and who got one from the fallback, by why the search gave them none.

    `short` counts those who got some but too few, and `result` is that of the last large search.
    `less_fresh` counts those for whom `variety.renew` gave way.
    """

    unserved: dict[str, Members] = field(default_factory=dict)
    filled: dict[str, Members] = field(default_factory=dict)
    short: int = 0
    less_fresh: int = 0
    result: SearchResult | None = None

    @property
    def all_unserved(self) -> Members:
        return np.sort(np.concatenate([NOBODY, *self.unserved.values()]))

    def add(self, batch: "Tally") -> None:
        self.short += batch.short
        self.less_fresh += batch.less_fresh
        for reason, members in batch.unserved.items():
            self.unserved[reason] = np.append(self.unserved.get(reason, NOBODY), members)

    def fill(self, served: list[int]) -> None:
        for reason, own in self.unserved.items():
            is_served = np.isin(own, served)
            self.filled[reason], self.unserved[reason] = own[is_served], own[~is_served]


class Audience(ABC):
    """The owners of a job's lists: its members, numbered from 0."""

    noun: ClassVar[str] = ""  # for one member, in notes and reports
    owner_columns: ClassVar[tuple[str, ...]] = ()  # some of OWNER_COLUMNS, in their order
    kernel_modules: ClassVar[tuple[str, ...]]  # what a run has to have compiled
    needs_items: ClassVar[bool] = False  # or their attributes, so `graph.group_by` is refused
    reads_plays: ClassVar[bool] = False  # of its members, so lightest paths are refused
    has_lead_in: ClassVar[bool] = False  # its lists go on from a playlist, and leave that out

    def __init__(self, inputs: Inputs, plan: Plan) -> None:
        """Raises InputError if the inputs lack what it needs. `doctor` gives it no edges."""
        self.plan = plan

    @classmethod  # noqa: B027
    def check_paths(cls, paths: PathSettings) -> None:
        """Raise ValueError if its keys are misused. Every audience is asked, chosen or not."""

    @classmethod
    def sample(cls, inputs: Inputs, paths: PathSettings, count: int) -> Inputs:
        """The inputs for about `count` members, on which an empty run tries other settings."""
        return inputs

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def keys(self, members: Members) -> tuple[pa.Array, ...]:
        """An array for each of the `owner_columns`."""

    def owners(self, members: Members) -> dict[str, pa.Array]:
        return dict(zip(self.owner_columns, self.keys(members), strict=True))

    def owner_keys(self, members: Members) -> list[str]:
        columns = [keys.to_pylist() for keys in self.keys(members)]
        return list(map(owner_key, *columns)) if columns else [""] * len(members)

    def explain(self, by_reason: dict[str, Members], got: str) -> list[str]:
        """A note on how many members `got` less than was asked for, and why."""

        def part(reason: str, members: Members) -> str:
            # Users' and sessions' keys stay out of the notes, where erasing a user would miss them.
            owners = self.owners(members[:1])
            keys = owners.get("seed_item", owners.get("group_key"))
            example = "" if keys is None else f" (such as {keys[0].as_py()!r})"
            return f"{len(members):,} {reason}{example}"

        found = [(reason, members) for reason, members in by_reason.items() if len(members)]
        found.sort(key=lambda each: (-len(each[1]), each[1][0]))
        parts, count = "; ".join(part(*each) for each in found), sum(map(len, by_reason.values()))
        return [f"{count:,} of {len(self):,} {self.noun}s got {got}: {parts}."] if count else []

    @abstractmethod
    def account(
        self, inputs: Inputs, lists: pa.Table, tally: Tally, *, diagnose: bool
    ) -> Recommendations:
        """The lists, with counts and notes on any that are missing."""


class Part(NamedTuple):
    """What one member's lists are made from. Its item `i` is `nodes[i]` of the whole."""

    inputs: Inputs
    problem: Problem
    nodes: Nodes


class Shared(Audience):
    """Each member has a part of the graph, all of which is searched, within one time limit."""

    kernel_modules = ("paths.auto.search",)
    least_seconds: ClassVar[float] = 0  # for each member, even once the time is up

    @abstractmethod
    def items_of(self, member: int) -> Nodes:
        """Ascending."""

    @abstractmethod
    def part(self, member: int) -> Part | None:
        """None if it is plain that no list fits."""
