"""A graph whose nodes are items, and the one policy that makes rows of edges a simple graph."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse

from recommender.errors import InputError
from recommender.paths.edge_costs import cost_numbers
from recommender.paths.graph import Graph
from recommender.paths.options import Objective

# Sources, targets, weights and supports.
EdgeColumns = tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64], NDArray[np.int32]]


@dataclass(frozen=True, eq=False)
class ItemGraph:
    """Node `n` is the item `keys[n]`. `supports` has the evidence behind each edge, or 0.

    `self_loops` and `repeated_edges` count the rows that were dropped to make it simple.
    """

    keys: pa.Array
    graph: Graph
    supports: NDArray[np.int32]
    self_loops: int = 0
    repeated_edges: int = 0

    @classmethod
    def from_edges(cls, keys: pa.Array, edges: EdgeColumns, *, directed: bool) -> Self:
        sources, targets, weights, supports = edges
        return cls(keys, Graph(len(keys), sources, targets, weights, directed), supports)

    @property
    def edges(self) -> EdgeColumns:
        return self.graph.sources, self.graph.targets, self.graph.weights, self.supports

    def supports_of(self, wanted: EdgeColumns) -> list[int]:
        graph, (sources, targets, _, _) = self.graph, wanted
        near = np.flatnonzero(np.isin(graph.sources, sources))
        ends = graph.sources[near], graph.targets[near]
        matrix = sparse.csr_array((self.supports[near], ends), shape=(graph.node_count,) * 2)
        return list(matrix[sources, targets].tolist())


def keyed_graph(
    sources: Any,
    targets: Any,
    weights: Any,
    *,
    directed: bool,
    objective: Objective,
    costs: Mapping[str, Any] | None = None,
) -> ItemGraph:
    """Build a graph from three columns: Arrow, pandas or NumPy arrays, or lists.

    Self-loops are dropped. Of repeated edges, reverses included when undirected, the best for
    the objective is kept. `costs` are further columns, which become `Graph.columns`. Among repeats
    of one weight the least cost wins, in the order of the names, and an unknown one loses.
    """
    if not len(sources) == len(targets) == len(weights):
        raise InputError("Sources, targets and weights must be equally long.")
    source_keys, target_keys = _text(sources, "source"), _text(targets, "target")
    keys = pc.unique(pa.chunked_array(source_keys.chunks + target_keys.chunks, pa.large_string()))
    keys = keys.take(pc.sort_indices(keys))  # UTF-8 bytes sort as their code points do.
    tails, heads = (pc.index_in(ends, keys).to_numpy() for ends in (source_keys, target_keys))
    graph = simple_graph(
        keys.to_pylist(), tails, heads, weights, directed=directed, objective=objective, costs=costs
    )
    loops = int(np.count_nonzero(tails == heads))
    no_support, repeats = (
        np.zeros(graph.edge_count, np.int32),
        len(tails) - loops - graph.edge_count,
    )
    return ItemGraph(keys.cast(pa.string()), graph, no_support, loops, repeats)


def simple_graph(
    keys: Sequence[str],
    sources: NDArray[np.integer],
    targets: NDArray[np.integer],
    weights: Any,
    *,
    directed: bool,
    objective: Objective,
    costs: Mapping[str, Any] | None = None,
) -> Graph:
    """As `keyed_graph`, for ends that are already positions in the sorted `keys`."""

    def edge(row: int | np.integer) -> str:
        return f"Edge {row + 1}, from {keys[sources[row]]!r} to {keys[targets[row]]!r},"

    numbers = _numbers(weights)
    unusable = np.flatnonzero(~np.isfinite(numbers) | (numbers < 0))
    if len(unusable):
        row = unusable[0]
        raise InputError(
            f"{edge(row)} has {_describe(numbers[row])}."
            " Weights must be finite numbers, zero or more."
        )
    columns = {}
    for name, given in sorted((costs or {}).items()):
        columns[name], is_invalid = cost_numbers(given)
        if is_invalid.any():
            row = is_invalid.argmax()
            raise InputError(
                f"{edge(row)} has the {name} {str(np.asarray(given, object)[row])!r:.60}."
                " Costs must be finite numbers, zero or more."
            )
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    rows = np.flatnonzero(sources != targets)
    pairs = sources[rows].astype(np.int64) * len(keys) + targets[rows]
    if columns:  # the best of each pair comes first, and brings its costs
        ranks = [-numbers if objective == "heaviest" else numbers, *columns.values()]
        order = np.lexsort([*(each[rows] for each in reversed(ranks)), pairs])
    else:
        order = np.argsort(pairs)
    rows = rows[order]
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    best = np.maximum if objective == "heaviest" else np.minimum
    return Graph(
        node_count=len(keys),
        sources=sources[rows[firsts]].astype(np.int32),
        targets=targets[rows[firsts]].astype(np.int32),
        weights=best.reduceat(numbers[rows], firsts) + 0.0,  # Adding zero turns -0.0 into 0.0.
        directed=directed,
        columns={name: column[rows[firsts]] for name, column in columns.items()},
    )


def _text(column: Any, name: str) -> Any:
    """The column as a chunked Arrow array of text."""
    try:
        if not isinstance(column, pa.Array | pa.ChunkedArray):
            column = pa.array(column, from_pandas=True)
        text = column.cast(pa.large_string())
    except (pa.ArrowException, UnicodeError) as error:
        raise InputError(f"The {name} column cannot be read as text: {error}") from None
    if text.null_count:
        row = pc.index(text.is_null(), True).as_py()
        raise InputError(f"Edge {row + 1} has no {name}.")
    return text if isinstance(text, pa.ChunkedArray) else pa.chunked_array([text])


def _numbers(column: Any) -> NDArray[np.float64]:
    """The column as floats, with NaN for whatever is not a real number."""
    values = np.asarray(column)
    if values.dtype.kind in "biuf":
        return values.astype(np.float64, copy=False)
    if values.dtype.kind not in "OUT":
        raise InputError(f"Weights must be real numbers, not {values.dtype}.")
    return np.fromiter(map(_number, values), np.float64, len(values))


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _describe(weight: float) -> str:
    return "a missing or unreadable weight" if np.isnan(weight) else f"the weight {weight:g}"
