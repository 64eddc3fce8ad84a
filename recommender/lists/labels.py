"""The attributes that name something, such as an artist or a genre, and the items of each value."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import Catalogue, as_number
from recommender.lists.rules.groups import identities
from recommender.lists.rules.matching import written_values

_NUMERIC_LABEL = re.compile(r"(?:id|ids|key|year|decade)$")


Values = sparse.csr_array[np.float64]  # items by an attribute's values


def labels_of(catalogue: Catalogue) -> dict[str, Values]:
    return {name: values_matrix(catalogue, name) for name in _names(catalogue)}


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


def values_matrix(catalogue: Catalogue, name: str, asked_by: str = "") -> Values:
    lists = identities(catalogue, name, asked_by=asked_by)
    encoded = lists.flatten().dictionary_encode()
    places = np.array(pc.list_parent_indices(lists)), np.array(encoded.indices)
    shape = len(catalogue), len(encoded.dictionary)
    return sparse.csr_array((np.ones(len(encoded)), places), shape=shape)


def written_groups(catalogue: Catalogue, name: str) -> tuple[pa.Array, list[NDArray[np.int32]]]:
    """An attribute's values as they are written, the rarest first, and the items of each."""
    values = catalogue.mapped(
        name,
        lambda value: sorted(written_values(value)),
        pa.list_(pa.string()),
        asked_by="paths.group",
    )
    members = pa.table({"key": values.flatten(), "node": pc.list_parent_indices(values)})
    groups = members.group_by("key", use_threads=False).aggregate([("node", "list")])
    groups = groups.append_column("size", pc.list_value_length(groups["node_list"]))
    groups = groups.sort_by([("size", "ascending"), ("key", "ascending")])
    nodes = [np.array(own.values, np.int32) for own in groups["node_list"]]
    return groups["key"].combine_chunks(), nodes
