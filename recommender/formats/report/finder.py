"""The lists that the page's search box finds, packed for `templates/finder.js`.

They are JSON, gzipped and in Base64, so no user's text can end the element that holds them.
"""

import base64
import gzip
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

from recommender.formats.report.contents import ItemName
from recommender.formats.report.terms import Terms, owner_name, proof_of
from recommender.formats.report.turnover import ListChange, OwnerChange
from recommender.formats.text import printable

MOST_BYTES = 4_000_000
_LONGEST_TEXT = 160


@dataclass(frozen=True)
class Finder:
    """`owners` are the first of those that it was given: as many as fit."""

    owners: Sequence[OwnerChange]
    data: str

    @cached_property
    def list_count(self) -> int:
        return sum(each.now is not None for owner in self.owners for each in owner.lists)

    @cached_property
    def removed_count(self) -> int:
        return sum(each.now is None for owner in self.owners for each in owner.lists)


def pack(
    owners: Sequence[OwnerChange], names: Mapping[str, ItemName], terms: Terms, zone: ZoneInfo
) -> Finder:
    """An owner is in it with all their lists or none, and the first always is."""
    while True:
        text = json.dumps(_document(owners, names, terms, zone), separators=(",", ":"))
        data = base64.b64encode(gzip.compress(text.encode(), 5, mtime=0)).decode()
        if len(data) <= MOST_BYTES or len(owners) == 1:
            return Finder(owners, data)
        # Owners share items, so the size falls more slowly than their number.
        owners = owners[: max(1, int(0.9 * len(owners) * (MOST_BYTES / len(data)) ** 2))]


def _document(
    owners: Sequence[OwnerChange], names: Mapping[str, ItemName], terms: Terms, zone: ZoneInfo
) -> dict[str, Any]:
    """By column, which compresses better. An item is its place in `keys`."""
    numbers: dict[str, int] = {}

    def numbered(items: Sequence[str]) -> list[int]:
        return [numbers.setdefault(item, len(numbers)) for item in items]

    def row(owner: int, change: ListChange) -> dict[str, Any]:
        outline, gone = change.now, numbered(change.gone)
        found = {"owner": owner, "rank": change.rank, "tag": change.tag, "gone": gone}
        if outline is None:
            return found
        new = set(change.new)
        return found | {
            "items": numbered(outline.items),
            "fresh": [place for place, item in enumerate(outline.items) if item in new],
            "bars": "" if terms.has_trips else _bars(outline.step_weights),
            "decisive": terms.decisive_steps(outline.step_weights),
            "times": [
                f"Day {stop.day}, {stop.begin_at.astimezone(zone):%H:%M}" for stop in outline.stops
            ],
            "label": _short(outline.label),
            "amount": terms.amount(outline.weight, outline.score),
            "proof": proof_of(outline),
            "isFallback": int(outline.is_fallback),
        }

    rows = [row(number, change) for number, owner in enumerate(owners) for change in owner.lists]
    # A seed's name is its item's, which is not worth storing twice.
    people = [
        numbered([keys[0]])[0]
        if keys[0] is not None
        else [*map(_short, owner_name(keys, names)), *(key and printable(key) for key in keys[1:])]
        for keys in (owner.keys for owner in owners)
    ]
    named = [names.get(key) or ItemName(key, None, None) for key in numbers]
    columns = dict.fromkeys(name for each in rows for name in each)
    return {
        "keys": [printable(name.key) for name in named],
        "titles": [_short(name.title) for name in named],
        "artists": [_short(name.artist) for name in named],
        "owners": people,
        "lists": {name: [each.get(name) for each in rows] for name in columns},
    }


def _bars(weights: Sequence[float]) -> str:
    """A digit for each step: its ninths of the largest."""
    largest = max(weights, default=0) or 1
    return "".join([str(round(9 * (weight / largest))) for weight in weights])


def _short(text: str | None) -> str:
    text = text or ""
    return printable(text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…")
