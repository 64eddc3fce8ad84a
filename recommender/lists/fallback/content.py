"""Items that are alike by their attributes, which needs no plays."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import Catalogue, as_number
from recommender.lists.rules.groups import identities
from recommender.lists.similarity import Nodes

MOST_PER_VALUE = 200  # a genre may hold half the catalogue

_NUMERIC_LABEL = re.compile(r"(?:id|ids|key|year|decade)$")


class ContentSimilarity:
    """Two items are alike by the sum of log(items / items with it) over the values they share."""

    def __init__(self, catalogue: Catalogue, candidates: Nodes) -> None:
        """Only `candidates` are ever found. They come best first, which also breaks ties."""
        values = [_values(catalogue, name) for name in _labels(catalogue)]
        self._values = sparse.hstack([sparse.csr_array((len(catalogue), 0)), *values], format="csr")
        self._candidates = candidates
        rarity = np.log((len(catalogue) + 1) / self._values.sum(axis=0))
        holders = self._values[candidates].T.tocsr()
        holders.sort_indices()
        sizes = np.diff(holders.indptr)
        place = np.arange(holders.nnz) - holders.indptr[:-1].repeat(sizes)
        holders.data = np.where(place < MOST_PER_VALUE, rarity.repeat(sizes), 0)
        holders.eliminate_zeros()
        self._holders = holders

    def alike(self, items: Nodes) -> Nodes:
        """The candidates that share a value with any of these items, the most alike first."""
        first = self._values.indptr
        values = [self._values.indices[first[item] : first[item + 1]] for item in items]
        if not sum(map(len, values)):
            return items[:0]
        shared = self._holders[np.concatenate(values)]
        ranks, entries = np.unique(shared.indices, return_inverse=True)
        order: NDArray[np.intp] = np.argsort(-np.bincount(entries, shared.data), kind="stable")
        return self._candidates[ranks[order]]


def _labels(catalogue: Catalogue) -> list[str]:
    """The attributes that name something. Two songs of one duration have nothing in common."""

    def is_text(value: object) -> bool:
        return value not in (None, "") and bool(np.isnan(as_number(value)))

    return [
        name
        for name in catalogue.attribute_names
        if _NUMERIC_LABEL.search(name)
        or pc.any(catalogue.mapped(name, is_text, pa.bool_(), asked_by="")).as_py()
    ]


def _values(catalogue: Catalogue, name: str) -> sparse.csr_array[np.float64]:
    """Items by the attribute's values."""
    lists = identities(catalogue, name, asked_by="")
    encoded = lists.flatten().dictionary_encode()
    places = np.array(pc.list_parent_indices(lists)), np.array(encoded.indices)
    shape = len(catalogue), len(encoded.dictionary)
    return sparse.csr_array((np.ones(len(encoded)), places), shape=shape)
