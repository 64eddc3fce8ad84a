from hypothesis import given
from hypothesis import strategies as st

from recommender.paths.memory_access import MemoryAccess
from tests.paths.brute_force import arc_weights, make_graph
from tests.paths.strategies import graphs


@given(graphs(), st.sampled_from(["heaviest", "lightest"]))
def test_both_accesses_follow_the_agreed_order(graph, objective):
    access, arcs = MemoryAccess(graph, objective), arc_weights(graph)

    def best_first(rows):
        return sorted(rows, key=lambda row: (row[-1], row), reverse=objective == "heaviest")

    edges = [(s, t, w) for (s, t), w in arcs.items() if graph.directed or s < t]
    assert list(access.sorted_edges()) == best_first(edges)
    for node in range(graph.node_count):
        leaving = [(t, w) for (s, t), w in arcs.items() if s == node]
        arriving = [(s, w) for (s, t), w in arcs.items() if t == node]
        assert access.neighbours(node) == best_first(leaving)
        assert access.neighbours(node, incoming=True) == best_first(arriving)


def test_sorted_access_runs_across_pages():
    star = make_graph([(0, leaf, float(leaf)) for leaf in range(1, 3000)])
    edges = MemoryAccess(star, "lightest").sorted_edges()
    assert [edge.target for edge in edges] == list(range(1, 3000))
