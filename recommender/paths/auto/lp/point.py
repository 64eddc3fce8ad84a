"""A fractional solution, over the programme's nodes in their own order."""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Floats, Ints, Longs
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.lp.model import Model

INTEGRALITY = 1e-6


class Point(NamedTuple):
    """`tails` and `heads` index `nodes`. There is an entry for every column, used or not."""

    nodes: Longs
    visits: Floats
    ends: Floats
    tails: Longs
    heads: Longs
    gains: Floats
    uses: Floats

    @classmethod
    def of(cls, model: Model, values: Floats) -> "Point":
        values = np.where(values > INTEGRALITY, values, 0.0)
        return cls(
            nodes=model.nodes,
            visits=values[model.node_column],
            ends=values[model.node_column[:, None] + 1 + np.arange(model.ports)].sum(axis=1),
            tails=model.place[model.tails],
            heads=model.place[model.heads],
            gains=model.instance.out.gain[model.arcs],
            uses=values[model.arc_column],
        )

    def as_path(self, instance: Instance) -> Ints:
        """The nodes in order, if this point is integral and has no cycle."""
        tails, heads = self.tails[self.uses > 0.5], self.heads[self.uses > 0.5]
        # Each node has at most two neighbours, so their sum less one of them is the other.
        neighbours = np.zeros(len(self.nodes), np.int64)
        np.add.at(neighbours, tails, heads)
        np.add.at(neighbours, heads, tails)
        first, last = np.flatnonzero(self.ends > 0.5)
        is_start = self.nodes[last] == instance.start or self.nodes[first] == instance.end
        backwards = last in tails if instance.directed else is_start
        path, previous = [int(last if backwards else first)], 0
        for _ in tails:
            path.append(neighbours[path[-1]] - previous)
            previous = path[-2]
        return self.nodes[path].astype(np.int32)
