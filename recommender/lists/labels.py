"""The attributes that name something, such as an artist or a genre, as sparse matrices."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from recommender.catalogue import Catalogue, as_number
from recommender.lists.rules.groups import identities

_NUMERIC_LABEL = re.compile(r"(?:id|ids|key|year|decade)$")


Values = sparse.csr_array[np.float64]  # items by an attribute's values


def labels_of(catalogue: Catalogue) -> dict[str, Values]:
    return {name: _values(catalogue, name) for name in _names(catalogue)}


def _names(catalogue: Catalogue) -> list[str]:
    """Measures are left out: two songs of one duration have nothing in common."""

    def is_text(value: object) -> bool:
        return value not in (None, "") and bool(np.isnan(as_number(value)))

    return [
        name
        for name in catalogue.attribute_names
        if _NUMERIC_LABEL.search(name)
        or pc.any(catalogue.mapped(name, is_text, pa.bool_(), asked_by="")).as_py()
    ]


def _values(catalogue: Catalogue, name: str) -> Values:
    lists = identities(catalogue, name, asked_by="")
    encoded = lists.flatten().dictionary_encode()
    places = np.array(pc.list_parent_indices(lists)), np.array(encoded.indices)
    shape = len(catalogue), len(encoded.dictionary)
    return sparse.csr_array((np.ones(len(encoded)), places), shape=shape)
