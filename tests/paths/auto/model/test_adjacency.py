import numpy as np

from recommender.paths.auto.model.adjacency import (
    EVERY_EDGE,
    Adjacency,
    copy_arcs,
    empty_bitset,
    out_arcs,
)
from tests.paths.brute_force import make_graph


def rows(arcs, nodes):
    spans = (slice(arcs.first[node], arcs.first[node + 1]) for node in nodes)
    return [list(zip(arcs.head[span], arcs.gain[span], strict=True)) for span in spans]


def test_parts_that_share_a_bitset_each_get_just_their_own_arcs_in_order():
    rng, count = np.random.default_rng(0), 192
    pairs = np.argwhere(np.triu(rng.random((count, count)) < 0.3, 1))
    arcs = out_arcs(make_graph([(s, t, rng.random()) for s, t in pairs], node_count=count))
    bitset = empty_bitset(count)
    for word_end in (0, 31, 32, 63, 64, 127, 191):
        nodes = np.union1d(rng.choice(count, 20), word_end).astype(np.int32)
        position = np.full(count, -1, np.int32)
        position[nodes] = np.arange(len(nodes))
        part = Adjacency.blank(len(nodes), len(arcs.head))
        copy_arcs(arcs, nodes, position, EVERY_EDGE, bitset, part)
        assert rows(part, range(len(nodes))) == [
            [(position[head], gain) for head, gain in row if head in nodes]
            for row in rows(arcs, nodes)
        ]
