"""Items that are alike by their attributes, which needs no plays."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.lists.labels import labels_of
from recommender.lists.similarity import Nodes

MOST_PER_VALUE = 200  # a genre may hold half the catalogue


class ContentSimilarity:
    """Two items are alike by the sum of log(items / items with it) over the values they share."""

    def __init__(self, catalogue: Catalogue, candidates: Nodes) -> None:
        """Only `candidates` are ever found. They come best first, which also breaks ties."""
        values = labels_of(catalogue).values()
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
