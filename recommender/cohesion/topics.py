"""Edges between groups from the links between their items, as in the paper's topic graph."""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.cohesion.edges import Edges
from recommender.errors import InputError


def group_edges(
    items: Catalogue, edges: Edges, attribute: str, *, directed: bool
) -> tuple[pa.Array, Edges]:
    """The groups' names and edges, given the edges between the rows of `items`.

    The weight from a to b is the share of a's links that reach b, each counted by its weight.
    Undirected, it is the mean of the two shares, and a link inside a group counts at both its ends.
    Links of an item in no group are left out.
    """
    names = _group_names(items, attribute)
    keys = pc.unique(names.drop_null()).sort()
    group_of = pc.index_in(names, keys).fill_null(-1).to_numpy()

    sources, targets = group_of[edges.sources], group_of[edges.targets]
    kept = (sources >= 0) & (targets >= 0) & (edges.weights > 0)
    ends, shape = (sources[kept], targets[kept]), (len(keys), len(keys))
    flow = sparse.csr_array((edges.weights[kept], ends), shape=shape)
    links = sparse.csr_array((np.ones(kept.sum(), np.int32), ends), shape=shape)
    if not directed:
        flow, links = flow + flow.T, links + links.T

    totals = flow.sum(axis=1)
    flows, counts = flow.sorted_indices().tocoo(), links.sorted_indices().data
    first, second = flows.row.astype(np.int32), flows.col.astype(np.int32)
    weights = flows.data / totals[first]
    if not directed:
        weights = (weights + flows.data / totals[second]) / 2
    grouped = Edges(first, second, weights, counts.astype(np.int32))
    return keys, grouped.take(first != second if directed else first < second)


def _group_names(catalogue: Catalogue, attribute: str) -> pa.Array:
    mapped = partial(catalogue.mapped, attribute, asked_by="graph.group_by")
    has_several = mapped(lambda value: isinstance(value, list | dict), pa.bool_())
    if (node := pc.index(has_several, True).as_py()) >= 0:
        key = catalogue.key(node)
        raise InputError(f"graph.group_by: item {key!r} has more than one {attribute}.")
    return mapped(lambda value: None if value in (None, "") else str(value), pa.string())
