import numpy as np
import pyarrow as pa

from recommender.paths.item_graph import ItemGraph
from recommender.store.graphs.storage import save_graph
from recommender.store.runs.records import live_run


def store(database, graph):
    keys = pa.array([f"{node:07}" for node in range(graph.node_count)], pa.string())
    built = ItemGraph(keys, graph, np.zeros(graph.edge_count, np.int32))
    with live_run(database, "job", {}) as run_id:
        return save_graph(database, run_id, "fingerprint", built)
