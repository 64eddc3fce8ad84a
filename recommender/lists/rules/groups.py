"""Which groups each item is in, for `max_per` and `distinct_by`."""

import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import islice, product

import numpy as np

from recommender.lists.catalogue import Catalogue
from recommender.lists.rules.matching import (
    guest_names,
    match_key,
    split_credit,
    split_title,
    tidy,
    values_of,
)
from recommender.paths.rules import Caps

_TITLE_NAME = re.compile(r"title|name|(?:track|song|album)(?:[ _-]?(?:title|name))?")
_MOST_COMBINATIONS = 100


def cap_per_value(catalogue: Catalogue, name: str, limit: int) -> Caps:
    """A guest counts towards their own cap, whether credited in the artist or in the title."""
    groups = identities(catalogue, name, asked_by="rules.max_per")
    if _names_artists(name):
        known = set().union(*groups)
        values, titles = catalogue.values(name, asked_by="rules.max_per"), catalogue.titles
        for own, value, title in zip(groups, values, titles, strict=True):
            credits = [guest for each in values_of(value) for guest in split_credit(each)[1]]
            credits += split_title(tidy(title))[1] if title else []
            own.update(match_key(who) for credit in credits for who in guest_names(credit, known))
    return _caps(groups, limit)


def cap_duplicates(catalogue: Catalogue, names: Sequence[str]) -> Caps:
    """Two items are duplicates if they match in every one of the attributes."""
    columns = [identities(catalogue, name, asked_by="rules.distinct_by") for name in names]
    combinations = (
        islice(product(*map(sorted, row)), _MOST_COMBINATIONS) for row in zip(*columns, strict=True)
    )
    return _caps(combinations, limit=1)


def identities(catalogue: Catalogue, name: str, *, asked_by: str) -> list[set[str]]:
    """Each item's values in matching form: no guests, no version suffixes, no case or spaces."""
    is_title = _TITLE_NAME.fullmatch(name.casefold())

    def of(value: object) -> Iterable[str]:
        if is_title and isinstance(value, str):
            return [split_title(tidy(value))[0]]
        if _names_artists(name):
            return [split_credit(credit)[0] for credit in values_of(value)]
        return values_of(value)

    values = catalogue.values(name, asked_by=asked_by)
    return [{match_key(text) for text in of(value) if text} for value in values]


def _names_artists(name: str) -> bool:
    return "artist" in name.casefold() or name.casefold() in {"band", "performer", "singer"}


def _caps(groups_by_item: Iterable[Iterable[Hashable]], limit: int) -> Caps:
    members: dict[Hashable, list[int]] = {}
    for node, groups in enumerate(groups_by_item):
        for group in groups:
            members.setdefault(group, []).append(node)
    # Sorted, because sets of text come in another order in every process.
    binding = sorted(nodes for nodes in members.values() if len(nodes) > limit)
    return Caps(
        nodes=np.array([node for nodes in binding for node in nodes], np.int32),
        groups=np.repeat(np.arange(len(binding), dtype=np.int32), [len(n) for n in binding]),
        limits=np.full(len(binding), limit, np.int32),
    )
