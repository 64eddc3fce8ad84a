"""Nested fields that have a usual name at the end of their path, such as `play.track.artist`."""

from collections.abc import Collection, Iterator, Sequence

from recommender.formats.read import names
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.rows import Rows

_OWNERS = frozenset((*names.USER, *names.SESSION, *names.ALBUM, *names.ARTIST, "device", "context"))
_ANY_OWNER = _OWNERS | {*names.ITEM_ID, *names.ITEM_NAME}
# The column to add: the names that it goes by, and the objects whose fields are not it.
_Usual = dict[str, tuple[Sequence[str], frozenset[str]]]
_OF_ITEMS: _Usual = {
    "item": (names.ITEM_ID, _OWNERS),
    "title": ((*names.TITLE[:-1], *names.ITEM_NAME), _OWNERS),
    "artist": ((*names.ARTIST, "artistsname"), _OWNERS),
    "album": (names.ALBUM, _OWNERS),
    "duration": (names.SECONDS, _OWNERS),
    "duration_ms": (names.MILLISECONDS, _OWNERS),
}
_USUAL: dict[Kind, _Usual] = {
    "items": _OF_ITEMS,
    "sessions": {
        **_OF_ITEMS,
        "session": (names.SESSION, _ANY_OWNER),
        "user": (names.USER, _ANY_OWNER),
        "time": (names.TIME, _ANY_OWNER),
        "ms_played": (names.MILLISECONDS_PLAYED, _ANY_OWNER),
        "seconds_played": (names.SECONDS_PLAYED, _ANY_OWNER),
        "skipped": (names.SKIPPED, _ANY_OWNER),
    },
    "feedback": {
        **_OF_ITEMS,
        "user": (names.USER, _ANY_OWNER),
        "time": (names.TIME, _ANY_OWNER),
        "kind": (names.KIND, _ANY_OWNER),
    },
    "edges": {
        "source": (names.SOURCE, frozenset()),
        "target": (names.TARGET, frozenset()),
        "weight": (names.WEIGHT, frozenset()),
    },
}
_FLAT_KEYS = (*names.ITEM_ID, *names.ITEM_NAME, *names.TITLE, *names.LOCATION, *names.SOURCE)


def usual_fields(rows: Rows, kind: Kind, options: ReadOptions) -> dict[str, str]:
    """The nested column to use under each usual name.

    Where the top level names the item, a field elsewhere is a detail and gets no role, unless
    its object has a usual name itself, as in `user.id`.
    """
    flat = [name for name in rows.guessable if rows.cells[name].null_count < len(rows)]
    leaves = [name for name in rows.names if name in rows.nested and not rows.fields_of(name)]
    nested = sorted(leaves, key=lambda name: name.count("."))
    if names.find(flat, (*_FLAT_KEYS, *(names.ROW_ID if kind == "items" else ()))):
        nested = [name for name in nested if names.plain(name.split(".")[0]) in names.KNOWN[kind]]
    found: dict[str, str] = {}
    for name, (usual, owners) in _USUAL[kind].items():
        if name in options.choices(kind) or names.find(flat, usual):
            continue
        free = [each for each in nested if each not in found.values()]
        endings = {end: each for each in reversed(free) for end in _endings(each, owners)}
        if ending := next((each for each in usual if each in endings), None):
            found[name] = endings[ending]
    if found:
        rows.log.note(f"Fields: {', '.join(f'{name} = {path}' for name, path in found.items())}.")
    return found


def _endings(path: str, owners: Collection[str]) -> Iterator[str]:
    """`track.album.name` ends in `trackalbumname` and `albumname`. `name` is the album's own."""
    parts = [names.plain(part) for part in path.split(".") if part != "#text"]
    for start, part in enumerate(parts):
        yield "".join(parts[start:])
        if part in owners:
            return
