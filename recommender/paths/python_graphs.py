"""Graphs from Python objects, whose nodes may be labelled with anything hashable."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from recommender.errors import InputError
from recommender.paths.graph import Graph
from recommender.paths.item_graph import simple_graph
from recommender.paths.options import Objective

_COLUMNS = ["source", "target", "weight"]
_Columns = tuple["pd.Series[Any]", "pd.Series[Any]", Any]


def labelled_graph(
    edges: Any, *, directed: bool | None, objective: Objective
) -> tuple[Graph, list[Hashable]]:
    """Read a DataFrame, triples, a SciPy sparse matrix or a NetworkX graph.

    With `directed` None, a NetworkX graph decides for itself and anything else is undirected.
    Nodes are numbered in the order of their labels' text, so ties fall as they do in a file.
    """
    if hasattr(edges, "is_directed") and hasattr(edges, "edges"):
        directed = edges.is_directed() if directed is None else directed
        edges = (edges.to_directed(as_view=True) if directed else edges).edges(data="weight")
    sources, targets, weights = _columns(edges)
    if sources.dtype != targets.dtype:  # Joining them would turn whole numbers into floats.
        sources, targets = sources.astype(object), targets.astype(object)
    try:
        codes, distinct = pd.factorize(pd.concat([sources, targets]))
    except TypeError as error:
        raise InputError(f"Items must be hashable, such as text or numbers: {error}") from None
    ends = codes.reshape(2, -1)
    for side, row in np.argwhere(ends < 0)[:1]:
        raise InputError(f"Edge {row + 1} has no {_COLUMNS[side]}.")

    labels = [label.item() if isinstance(label, np.generic) else label for label in distinct]
    keys = [str(label) for label in labels]
    order = sorted(range(len(keys)), key=keys.__getitem__)
    source_nodes, target_nodes = np.argsort(order)[ends]
    graph = simple_graph(
        [keys[code] for code in order],
        source_nodes,
        target_nodes,
        weights,
        directed=bool(directed),
        objective=objective,
    )
    return graph, [labels[code] for code in order]


def _columns(edges: Any) -> _Columns:
    if isinstance(edges, pd.DataFrame):
        return _frame_columns(edges)
    if sparse.issparse(edges):
        return _matrix_columns(edges)
    if isinstance(edges, np.ndarray) and edges.ndim == 2:
        raise InputError(
            "A 2-D array could be a matrix or rows of edges. Pass scipy.sparse.csr_array(edges) "
            "for a matrix, or edges.tolist() for rows of (source, target, weight)."
        )
    if isinstance(edges, str | bytes | os.PathLike | Mapping) or not isinstance(edges, Iterable):
        raise InputError(
            "edges must be a DataFrame, an iterable of (source, target, weight), a SciPy sparse "
            f"matrix or a NetworkX graph, not {type(edges).__name__}."
        )
    triples = [_triple(edge, number) for number, edge in enumerate(edges, start=1)]
    sources, targets, weights = (
        pd.Series([triple[column] for triple in triples], dtype=object) for column in range(3)
    )
    return sources, targets, weights


def _triple(edge: Any, number: int) -> tuple[Any, ...]:
    is_row = isinstance(edge, Iterable) and not isinstance(edge, str | bytes | Mapping | set)
    if not is_row or len(triple := tuple(edge)) != 3:
        raise InputError(f"Edge {number} is not (source, target, weight): {edge!r:.80}")
    return triple


def _frame_columns(frame: pd.DataFrame) -> _Columns:
    names = list(frame.columns)
    if all(names.count(name) == 1 for name in _COLUMNS):
        frame = frame[_COLUMNS]
    elif len(names) != 3 or any(n in _COLUMNS and n != _COLUMNS[i] for i, n in enumerate(names)):
        raise InputError(
            "A DataFrame of edges needs the columns source, target and weight, or exactly three "
            f"columns in that order. This one has {names!r:.200}."
        )
    return frame.iloc[:, 0], frame.iloc[:, 1], frame.iloc[:, 2]


def _matrix_columns(matrix: Any) -> _Columns:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"A matrix of edges must be square, not of shape {matrix.shape}.")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()  # Repeated entries of a sparse matrix mean their sum.
    return pd.Series(entries.row), pd.Series(entries.col), entries.data
