"""Which groups each item is in, for `max_per`, `spacing`, `distinct_by` and `same`."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import ITEM_SCHEMA, Catalogue
from recommender.columnar import map_distinct
from recommender.lists.rules.matching import (
    guest_names,
    is_placeholder,
    lead_names,
    match_key,
    may_credit_guests,
    split_credit,
    split_title,
    tidy_title,
    values_of,
    written_values,
)
from recommender.paths.rules import Caps

Longs = NDArray[np.int64]

_TEXTS = pa.list_(pa.string())
_TITLE_NAME = re.compile(r"title|name|(?:track|song|album)(?:[ _-]?(?:title|name))?")
_ALBUM_NAME = re.compile(r"album(?:[ _-]?(?:title|name))?")
_MOST_COMBINATIONS = 100


def cap_per_value(
    catalogue: Catalogue, name: str, limit: int, asked_by: str = "rules.max_per"
) -> Caps:
    members = _credited(catalogue, name, asked_by)
    return _caps(np.array(members["node"]), _numbered(members["text"]), limit)


def holders_of(catalogue: Catalogue, name: str, values: pa.Array) -> sparse.csr_array[np.bool_]:
    """For each value as somebody wrote it, the items that have it as `max_per` sees them."""
    written = pa.array([json.dumps({name: value}) for value in values.to_pylist()], pa.string())
    titles = values if name.casefold() == "title" else pa.nulls(len(values), pa.string())
    described = Catalogue(pa.table([values, titles, written], schema=ITEM_SCHEMA))
    wanted = _members(identities(described, name, asked_by="")).rename_columns(["value", "text"])
    members = _credited(catalogue, name, asked_by="")
    if _ALBUM_NAME.fullmatch(name.casefold()):  # whose artist the value does not name
        names = pc.list_element(pc.split_pattern(members["text"], " "), 0)
        members = members.set_column(1, "text", names)
    pairs = wanted.join(members, "text", join_type="inner")
    entries = np.ones(len(pairs), np.bool_), (np.array(pairs["value"]), np.array(pairs["node"]))
    return sparse.csr_array(entries, (len(values), len(catalogue)))


def _credited(catalogue: Catalogue, name: str, asked_by: str) -> pa.Table:
    """A guest counts as an artist, whether credited in the artist or in the title."""
    members = _members(identities(catalogue, name, asked_by=asked_by))
    if not names_artists(name):
        return members
    return pa.concat_tables([members, _guests(catalogue, name, leads=members["text"])])


def space_values(catalogue: Catalogue, name: str, gap: int, size: int) -> Caps:
    """The groups of `max_per`. With `gap` items between, ceil(size / (gap + 1)) of one fit."""
    pairs = cap_per_value(catalogue, name, 1, asked_by="rules.spacing")
    return replace(pairs, limits=pairs.limits * -(-size // (gap + 1)), gaps=pairs.limits * gap)


def value_classes(catalogue: Catalogue, name: str) -> Longs:
    """A number for each value as it is written, since tenants may differ in case; -1 for none."""

    def spelling(value: Any) -> str | None:
        return json.dumps(sorted(values)) if (values := written_values(value)) else None

    texts = catalogue.mapped(name, spelling, pa.string(), asked_by="rules.same")
    return np.array(texts.dictionary_encode().indices.fill_null(-1), np.int64)


def cap_duplicates(catalogue: Catalogue, names: Sequence[str]) -> Caps:
    """Two items are duplicates if they match in every one of the attributes.

    An item with several values is in a group for each combination of them, up to a limit.
    """
    nodes = np.arange(len(catalogue))
    groups = np.zeros_like(nodes)
    for name in names:
        values = identities(catalogue, name, asked_by="rules.distinct_by")
        members = _members(pc.list_slice(values, 0, _MOST_COMBINATIONS).take(nodes))
        rows, texts = np.array(members["node"]), _numbered(members["text"])
        nodes = nodes[rows]
        groups = np.unique(groups[rows] * len(texts) + texts, return_inverse=True)[1]
        kept = np.arange(len(nodes)) - nodes.searchsorted(nodes) < _MOST_COMBINATIONS
        nodes, groups = nodes[kept], groups[kept]
    return _caps(nodes, groups, limit=1)


def identities(catalogue: Catalogue, name: str, *, asked_by: str) -> pa.Array:
    """Each item's values in matching form: no guests, no version suffixes, no case or spaces."""
    is_title, is_album = (each.fullmatch(name.casefold()) for each in (_TITLE_NAME, _ALBUM_NAME))
    is_artist, is_known = names_artists(name), _knows_artist(catalogue)

    def of(value: Any) -> list[str]:
        if is_title and isinstance(value, str):
            texts = [split_title(tidy_title(value, is_known))[0]]
        elif is_artist:
            texts = [
                lead for text in values_of(value) for lead in lead_names(split_credit(text)[0])
            ]
        else:
            texts = values_of(value)
        keys = sorted({match_key(text) for text in texts if text})
        return [key for key in keys if not is_placeholder(key)] if is_artist or is_album else keys

    values = catalogue.mapped(name, of, _TEXTS, asked_by=asked_by)
    return _by_their_artists(values, catalogue) if is_album else values


def artist_attributes(catalogue: Catalogue) -> list[str]:
    """The plainest first: `artist` before `artist_id` and `album_artist`."""
    return sorted(filter(names_artists, catalogue.attribute_names), key=len)


def _by_their_artists(albums: pa.Array, catalogue: Catalogue) -> pa.Array:
    """Two artists' "Greatest Hits" are two albums. An album artist holds a compilation together."""
    names = artist_attributes(catalogue)
    if not names:
        return albums
    artists = identities(catalogue, names[0], asked_by="")
    if of_album := next((name for name in names if "album" in name), None):
        is_given = catalogue.mapped(of_album, lambda v: bool(values_of(v)), pa.bool_(), asked_by="")
        artists = pc.if_else(is_given, identities(catalogue, of_album, asked_by=""), artists)

    def combinations(pair: str) -> list[str]:
        titles, owners = (part.split()[:_MOST_COMBINATIONS] for part in pair.split("\n"))
        return [f"{title} {owner}" for title in titles for owner in owners or [""]]

    # Keys have no white space, so it can separate them.
    texts = (pc.binary_join(lists, " ") for lists in (albums, artists))
    return map_distinct(pc.binary_join_element_wise(*texts, "\n"), combinations, _TEXTS)


def _knows_artist(catalogue: Catalogue) -> Callable[[str], bool]:
    """Whether a key is that of some item's artist. Few titles ask, so they are read on demand."""

    @cache
    def keys() -> set[str]:
        found = (identities(catalogue, n, asked_by="") for n in artist_attributes(catalogue)[:1])
        return {key for lists in found for key in lists.flatten().unique().to_pylist()}

    return lambda key: key in keys()


def _guests(catalogue: Catalogue, name: str, leads: pa.ChunkedArray) -> pa.Table:
    def in_artist(value: Any) -> list[str]:
        texts = values_of(value) if may_credit_guests(value) else []
        return [credit for text in texts for credit in split_credit(text)[1]]

    def in_title(title: str | None) -> list[str]:
        may_credit = title and may_credit_guests(title)
        return split_title(tidy_title(str(title), is_known))[1] if may_credit else []

    is_known = _knows_artist(catalogue)
    places = {name: in_artist} | ({"title": in_title} if catalogue.has("title") else {})
    credits = pa.concat_tables(
        _members(catalogue.mapped(place, find, _TEXTS, asked_by="rules.max_per"))
        for place, find in places.items()
    )
    texts = credits["text"].combine_chunks()
    keys = map_distinct(texts.unique(), match_key, pa.string())
    known = set(keys.filter(pc.is_in(keys, leads)).to_pylist())
    guests = _members(
        map_distinct(texts, lambda text: list(map(match_key, guest_names(text, known))), _TEXTS)
    )
    return guests.set_column(0, "node", credits["node"].take(guests["node"]))


def names_artists(name: str) -> bool:
    return "artist" in name.casefold() or name.casefold() in {"band", "performer", "singer"}


def _members(lists: pa.Array) -> pa.Table:
    """A row for each text in each list, with the list's place as its `node`."""
    return pa.table({"node": pc.list_parent_indices(lists), "text": lists.flatten()})


def _numbered(texts: pa.ChunkedArray) -> Longs:
    return np.array(texts.combine_chunks().dictionary_encode().indices, np.int64)


def _caps(nodes: Longs, groups: Longs, limit: int) -> Caps:
    """Of the groups that are large enough to pass the limit."""
    groups, nodes = np.divmod(np.unique(groups << 32 | nodes), 1 << 32)
    is_binding = np.bincount(groups) > limit
    kept = is_binding[groups]
    return Caps(
        nodes=nodes[kept].astype(np.int32),
        groups=(np.cumsum(is_binding) - 1)[groups[kept]].astype(np.int32),
        limits=np.full(np.count_nonzero(is_binding), limit, np.int32),
    )
