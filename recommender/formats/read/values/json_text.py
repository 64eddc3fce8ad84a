"""JSON written a column at a time, so that millions of items need no Python object each."""

import json
from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read.arrays import map_where, to_mask


def json_strings(values: pa.Array) -> pa.Array:
    """Each value as a JSON string. Nulls stay null."""
    needs_escapes = to_mask(pc.match_substring_regex(values, r'["\\\x00-\x1f]'))
    escaped = map_where(values, needs_escapes, lambda text: _dumps(text)[1:-1])
    return pc.binary_join_element_wise('"', escaped, '"', "")


def json_lists(lists: pa.Array) -> pa.Array:
    """Each list of strings as a JSON array, or as a string if it has just one."""
    strings = json_strings(pc.utf8_trim_whitespace(lists.values)).fill_null("null")
    joined = pc.binary_join(pa.ListArray.from_arrays(lists.offsets, strings), ",")
    is_single = pc.equal(pc.list_value_length(lists), 1)
    return pc.if_else(is_single, joined, pc.binary_join_element_wise("[", joined, "]", ""))


def json_objects(values: Mapping[str, pa.Array], count: int) -> pa.Array:
    """`count` objects from columns of JSON values. A null leaves its member out."""
    members = [
        pc.binary_join_element_wise(f",{_dumps(name)}:", column, "").fill_null("")
        for name, column in values.items()
    ]
    joined = pc.binary_join_element_wise(pa.repeat("", count), *members, "")
    return pc.binary_join_element_wise("{", pc.utf8_ltrim(joined, ","), "}", "")


def _dumps(text: str) -> str:
    return json.dumps(text.replace("\0", ""), ensure_ascii=False)
