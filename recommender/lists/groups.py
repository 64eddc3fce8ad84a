"""The part of a graph and its catalogue that has each value of an attribute."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.lists.inputs import Inputs
from recommender.lists.personalised.similarity import Nodes
from recommender.lists.rules.matching import written_values
from recommender.paths.graph import Graph


class Groups:
    """Values count as they are written. An item with several is in the group of each."""

    def __init__(self, inputs: Inputs, name: str) -> None:
        values = inputs.catalogue.mapped(
            name,
            lambda value: sorted(written_values(value)),
            pa.list_(pa.string()),
            asked_by="paths.group",
        )
        members = pa.table({"key": values.flatten(), "node": pc.list_parent_indices(values)})
        groups = members.group_by("key", use_threads=False).aggregate([("node", "list")])
        self._nodes: dict[str, Nodes] = {
            key.as_py(): np.array(nodes.values, np.int32)
            for key, nodes in zip(groups["key"], groups["node_list"], strict=True)
        }
        self._inputs, self._popularity, graph = inputs, inputs.popularity, inputs.graph
        # Entries number the edges from 1, since a weight may be 0.
        entries = np.arange(1, graph.edge_count + 1), (graph.sources, graph.targets)
        self._edges = sparse.csr_array(entries, (graph.node_count,) * 2)

    def __len__(self) -> int:
        return len(self._nodes)

    def smallest_first(self) -> Iterator[tuple[str, Nodes]]:
        return iter(sorted(self._nodes.items(), key=lambda group: (len(group[1]), group[0])))

    def mask_of(self, key: str) -> NDArray[np.bool_]:
        return np.isin(np.arange(len(self._inputs.catalogue)), self._nodes[key])

    def inputs_of(self, key: str, nodes: Nodes) -> Inputs:
        """With the items numbered by their place in the ascending `nodes`."""
        whole, rows = self._inputs, self._edges[nodes].tocoo()
        targets = nodes[:-1].searchsorted(rows.col)
        inside = nodes[targets] == rows.col
        sources, targets = (ends[inside].astype(np.int32) for ends in (rows.row, targets))
        weights = whole.graph.weights[rows.data[inside] - 1]
        resting = np.flatnonzero(np.isin(nodes, whole.resting.get(key, ()))).astype(np.int32)
        catalogue = whole.catalogue
        return replace(
            whole,
            graph=Graph(len(nodes), sources, targets, weights, whole.graph.directed),
            catalogue=Catalogue(catalogue.table.take(nodes), whole=catalogue.whole or catalogue),
            history=None,
            resting={"": resting},
            given_popularity=self._popularity[nodes],
        )

    @staticmethod
    def in_whole(lists: pa.Table, key: str, nodes: Nodes) -> pa.Table:
        """A group's lists under its key, with the items numbered as in the whole."""
        listed = lists["nodes"].combine_chunks()
        columns = {
            "nodes": pa.ListArray.from_arrays(listed.offsets, nodes[np.asarray(listed.values)]),
            "group_key": pa.repeat(key, len(lists)),
        }
        for name, column in columns.items():
            lists = lists.set_column(lists.schema.get_field_index(name), name, column)
        return lists
