"""Everything that lists are made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.lists.catalogue import Catalogue
from recommender.lists.history import History
from recommender.paths.graph import Graph


@dataclass(frozen=True, eq=False)
class Material:
    """The catalogue and the history number items as the graph does.

    `audience` names the seed items or users to make lists for, if not all.
    `resting` holds the items that `rest_runs` leaves out, under the key of the seed or user whose
    lists had them, or under "" for everybody's lists. `now` is what "recent" counts back from.
    """

    graph: Graph
    catalogue: Catalogue
    history: History | None = None
    audience: pa.Array | None = None
    resting: Mapping[str, NDArray[np.int32]] = field(default_factory=dict)
    now: np.datetime64 = field(default_factory=lambda: np.datetime64("now"))

    @property
    def popularity(self) -> NDArray[np.int64]:
        """Each item's number of sessions or, where there are none, of edges."""
        if self.history:
            return self.history.sessions.popularity
        ends = np.concatenate([self.graph.sources, self.graph.targets])
        return np.bincount(ends, minlength=self.graph.node_count)
