"""What every measure implements: fit to all the plays, then give edges a block at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from recommender.cohesion.edges import Edges, concatenate
from recommender.cohesion.evidence import Evidence
from recommender.cohesion.settings import CohesionSettings
from recommender.parallel import Workers


class Model(Protocol):
    """A fitted measure. It may be sent to another machine, or called by several threads at once."""

    def entries_per_item(self) -> NDArray[np.int64]:
        """About how many matrix entries each item's edges take to work out."""
        ...

    def __call__(self, block: range) -> Edges:
        """The edges of this block of items. Each edge of the graph comes from exactly one block."""
        ...


@dataclass(frozen=True)
class Blocks:
    """Runs a model by blocks of items, so that memory grows with the edges kept, not all pairs."""

    workers: Workers
    entries_per_block: int

    def edges(self, model: Model) -> Edges:
        entries = model.entries_per_item()
        block_of_item = np.cumsum(entries) // self.entries_per_block
        starts = np.flatnonzero(np.diff(block_of_item, prepend=-1)).tolist()
        blocks = [range(*ends) for ends in pairwise([*starts, len(entries)])]
        return concatenate(self.workers(model, blocks))


# A measure. It runs one model, or several if one needs another's edges.
Fit = Callable[[Evidence, CohesionSettings, Blocks], Edges]
