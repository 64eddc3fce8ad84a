"""A run's lists, held as one Arrow table because there may be millions."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from recommender.paths.result import RankedPath

LIST_SCHEMA = pa.schema(
    {
        "seed_item": pa.string(),
        "user_key": pa.string(),
        "rank": pa.int32(),
        "nodes": pa.list_(pa.int32()),
        "weight": pa.float64(),
        "score": pa.float64(),
        "bound": pa.float64(),
        "ratio": pa.float64(),
        "is_exact": pa.bool_(),
        "algorithm": pa.string(),
        "step_weights": pa.list_(pa.float64()),
        "is_fallback": pa.bool_(),
    }
)


@dataclass(frozen=True)
class OwnerLists:
    """The lists for one seed item, for one user, or for everybody, best first."""

    paths: tuple[RankedPath, ...]
    seed_item: str | None = None
    user_key: str | None = None
    is_fallback: bool = False


@dataclass(frozen=True, eq=False)
class Recommendations:
    """`asked_for` is how many lists the settings call for, where they alone decide that."""

    table: pa.Table
    asked_for: int | None
    counts: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def fallback_count(self) -> int:
        return int(pc.sum(self.table["is_fallback"], min_count=0).as_py())


def tabulate(rankings: Iterable[OwnerLists]) -> pa.Table:
    rows = [
        vars(path)
        | {"seed_item": owner.seed_item, "user_key": owner.user_key}
        | {"rank": rank, "ratio": path.ratio, "is_fallback": owner.is_fallback}
        for owner in rankings
        for rank, path in enumerate(owner.paths, start=1)
    ]
    return pa.Table.from_pylist(rows, LIST_SCHEMA)
