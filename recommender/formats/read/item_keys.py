"""One key for each song that is known by its artist and title, whatever their case and quotes.

The key is the spelling that the dataset has, or else the first one met. A song that a history also
knows by id takes that id, so that both of Spotify's exports meet on the same items.
"""

from collections.abc import Callable, Iterable
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from recommender.columnar import map_distinct
from recommender.formats.read.rows import KEY_SEPARATOR, joined_key

# The dataset's keys that may be names; and the `item`, `artist` and `title` of its histories' ids.
Stored = Callable[[], tuple[list[str], pa.Table | None]]

_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")


def _folded(name: str) -> str:
    return name.casefold() if name.isascii() else name.casefold().translate(_QUOTES)


class ItemKeys:
    """Share it between the readings of one import. The store then applies `renamed`."""

    def __init__(self, stored: Stored = lambda: ([], None)) -> None:
        self._load = stored
        self._keys: dict[str, str] = {}  # by folded name
        self._ids: dict[str, str] = {}  # likewise
        self._own: set[str] = set()  # names that are their own key, as nearly all are
        self.renamed: dict[str, str] = {}
        self.same_song: dict[str, str] = {}  # a song's further ids, each with its first
        self.respelt: set[str] = set()  # names that differ from their key only in case or quotes
        self.has_album_keys = False  # whether some names are "Album - Title"

    def of(self, names: pa.Array, *, prefer_ids: bool = False) -> pa.Array:
        """The key for each name. Without `prefer_ids`, a name that the dataset has stays a key."""
        others = {}
        for name in pc.unique(names).drop_null().to_pylist():
            if name in self._own:
                continue
            folded = _folded(name)
            key = self._keys.get(folded) or self._choose(name, folded, prefer_ids)
            if key == name:
                self._own.add(key)
                continue
            others[name] = key
            if _folded(key) == folded:
                self.respelt.add(name)
        if not others:
            return names
        places = pc.index_in(names, pa.array(list(others)))
        return pc.coalesce(pa.array(list(others.values())).take(places), names)

    def met(self, names: pa.Array) -> pa.Array:
        """The key for each name that this import has met, and null for the others."""
        return map_distinct(names, lambda name: self._keys.get(_folded(name)), pa.string())

    def elsewhere(self, names: Iterable[str]) -> dict[str, str]:
        """Those of the names that the dataset or this import has under another key, with that."""
        found = {}
        for name in names:
            folded = _folded(name)
            stored = self._stored.get(folded, [])
            own = name if name in stored else next(iter(stored), self._ids.get(folded, name))
            if (key := self._keys.get(folded, own)) != name:
                found[name] = key
        return found

    def identify(self, names: pa.Array, ids: pa.Array) -> None:
        """From now on these names stand for these ids."""
        pairs = pa.table({"name": names, "id": ids}).drop_null()
        for pair in pairs.group_by(["name", "id"], use_threads=False).aggregate([]).to_pylist():
            folded = _folded(pair["name"])
            earlier = [*self._stored.get(folded, ()), *filter(None, [self._keys.get(folded)])]
            self._add_id(folded, pair["id"])
            self._settle(folded, self._ids[folded], earlier)

    def complete(self) -> None:
        """Once all is read, a song that lacks its album joins the only other one of its title."""
        albums: dict[str, list[str]] = {}
        for folded, key in self._keys.items() if self.has_album_keys else ():
            album, _, title = folded.partition(KEY_SEPARATOR)
            if album:
                albums.setdefault(KEY_SEPARATOR + title, []).append(key)
        for folded, keys in albums.items():
            if len(keys) == 1 and folded in self._keys:
                self._settle(folded, keys[0], [self._keys[folded], *self._stored.get(folded, ())])

    def _choose(self, name: str, folded: str, prefer_ids: bool) -> str:
        stored = self._stored.get(folded)
        key = self._ids.get(folded) if prefer_ids or not stored else None
        if not stored:
            self._keys[folded] = key or name
            return key or name
        return self._settle(folded, key or (name if name in stored else stored[0]), stored)

    def _settle(self, folded: str, key: str, earlier: list[str]) -> str:
        self.renamed |= {each: key for each in earlier if each != key}
        self._own -= {each for each in earlier if each != key}
        self._keys[folded] = key
        return key

    def _add_id(self, folded: str, item: str) -> None:
        if self._ids.setdefault(folded, item) != item:
            self.same_song[item] = self._ids[folded]

    @cached_property
    def _stored(self) -> dict[str, list[str]]:
        keys, identified = self._load()
        if identified:
            names = joined_key([identified[part].combine_chunks() for part in ("artist", "title")])
            for name, item in zip(names.to_pylist(), identified["item"].to_pylist(), strict=True):
                self._add_id(_folded(name), item)
        spellings: dict[str, list[str]] = {}
        for key in sorted(keys):
            spellings.setdefault(_folded(key), []).append(key)
        return spellings
