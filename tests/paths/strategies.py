"""Small graphs and problems for Hypothesis: ties, zeros, several components and too few paths."""

from itertools import combinations, permutations

from hypothesis import strategies as st

from recommender.paths.problem import Problem
from tests.paths.brute_force import make_graph

WEIGHT_FAMILIES = (
    st.just(1.0),
    st.sampled_from([0.0, 1.0, 2.0]),
    st.sampled_from([0.1, 0.2, 0.3, 0.4, 0.7]),  # Their float sums depend on the order.
    st.integers(0, 1000).map(float),
    st.floats(0.001, 1.0),
    st.sampled_from([0.0, 1e-30, 1e-9, 1.0, 1.0 + 2**-52, 1e9]),
)


@st.composite
def graphs(draw, *, max_nodes=7, directed=None, weight_families=WEIGHT_FAMILIES):
    node_count = max_nodes - draw(st.integers(0, max_nodes - 2))
    directed = draw(st.booleans()) if directed is None else directed
    weights = draw(st.sampled_from(weight_families))
    tenths_kept = draw(st.sampled_from([7, 10, 4]))
    split = draw(st.sampled_from([0, 0, 0, node_count // 2]))  # No edge crosses the split.
    triples = [
        (source, target, draw(weights))
        for source, target in (permutations if directed else combinations)(range(node_count), 2)
        if (source < split) == (target < split) and draw(st.integers(0, 9)) < tenths_kept
    ]
    return make_graph(draw(st.permutations(triples)), directed=directed, node_count=node_count)


@st.composite
def problems(draw, graph):
    start, end = draw(st.permutations(range(graph.node_count)))[:2]
    start, end = draw(
        st.sampled_from([(None, None)] * 3 + [(start, None), (None, end), (start, end)])
    )
    lengths = [length for length in (3, 2, 4, 5, 1, 6, 7) if length <= graph.node_count]
    return Problem(
        length=draw(st.sampled_from(lengths)),
        top_k=draw(st.sampled_from([3, 1, 2, 10, 50])),
        objective=draw(st.sampled_from(["heaviest", "lightest"])),
        aggregate=draw(st.sampled_from(["sum", "sum", "product", "min"])),
        start=start,
        end=end,
    )


@st.composite
def instances(draw, **graph_options):
    """A (graph, problem) pair."""
    graph = draw(graphs(**graph_options))
    return graph, draw(problems(graph))
