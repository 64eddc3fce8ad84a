"""Where the records are in nested JSON: in a wrapper, in pages, or in playlists."""

from collections.abc import Iterable, Iterator
from typing import Any

from recommender.errors import InputError
from recommender.formats.read import limits, names
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import Kind, ReadOptions

Numbered = Iterable[tuple[int, Any]]
Object = dict[str, Any]

TOO_DEEP = f"it is nested more than {limits.NESTING} deep"
_LISTED = 20
_PLAYLISTS = "playlists."
_CONTAINERS = frozenset((list, dict))
_OWN_ITEM = frozenset((*names.ITEM_ID, *names.ITEM_NAME))
_GROUPING = frozenset((*names.SESSION, *names.USER, *names.TIME))


class RecordFinder:
    """A record in a playlist gets the playlist's key, and those of its fields that flags name."""

    def __init__(self, kind: Kind, options: ReadOptions, file_name: str, log: FileLog) -> None:
        self._kind, self._file_name, self._log = kind, file_name, log
        self._path, self._item = options.records, options.item or ""
        self._choices = options.choices(kind)
        self._flagged = self._named_for(*self._choices)
        self._usual = names.EDGE_LISTS if kind == "edges" else names.RECORD_LISTS

    def in_document(self, document: Any) -> Numbered:
        self._log.unit = "record"
        if not isinstance(document, dict):
            return self.among(enumerate(document if isinstance(document, list) else [document], 1))
        lists = dict(self._lists(document, 0))
        path = self._choose(lists, "")
        if path is None and self._is_lone_record(document):
            return [(1, document)]
        if path is None:
            filled = [name for name, each in lists.items() if each and isinstance(each[0], dict)]
            if len(filled) != 1:
                raise self._unclear(filled)
            (path,) = filled
        self._log.note(f"Records: {path}.")
        if path == "playlists":
            self._log.unit = "playlist"
        own = dict(_texts(document))
        shared = {name: own[name] for name in self._named_for("session", "user", "time") & {*own}}
        user = names.find(own, names.USER)
        if user and self._kind in ("sessions", "feedback") and "user" not in self._choices:
            self._log.note(f"If {user}, above the records, is their user, pass --user {user}.")
        values = lists[path] if path == "playlists" else map(_as_record, lists[path])
        return _with_fields(self.among(enumerate(values, 1), f"{path}."), shared)

    def among(self, values: Numbered, prefix: str = "") -> Numbered:
        """The values, or the records in those that hold a list of them."""
        for place, value in values:
            if isinstance(value, list) and value and isinstance(value[0], dict):
                yield from self.among(((place, each) for each in value), prefix)
            elif not isinstance(value, dict) or not self._may_hold_records(value, prefix):
                yield place, value
            else:
                yield from self._within(place, value, prefix)

    def _named_for(self, *roles: str) -> set[str]:
        """The fields that these roles' flags name."""
        return {
            part.strip()
            for role in roles
            for part in self._choices.get(role, "").split(",")
            if part
        }

    def _within(self, place: int, value: Object, prefix: str) -> Numbered:
        try:
            lists = dict(self._lists(value, 2 * prefix.count(".")))
        except RecursionError:
            self._log.bad_row(TOO_DEEP, place)
            return
        if (path := self._choose(lists, prefix)) is not None:
            shared = self._shared(value, prefix)
            records: Numbered = ((place, _as_record(each)) for each in lists[path])
            first = next(iter(lists[path]), None)
            # A list that starts with a track is one of tracks, which spares looking into each.
            if self._path or not isinstance(first, dict) or not names.find(first, names.ITEM_ID):
                records = self.among(records, f"{prefix}{path}.")
            yield from _with_fields(records, shared)
        elif prefix == _PLAYLISTS and self._kind == "sessions":
            self._log.bad_row('it has no list of "tracks"', place)
        else:
            yield place, value

    def _may_hold_records(self, value: Object, prefix: str) -> bool:
        if self._path:
            return f"{self._path}." != prefix
        if prefix == _PLAYLISTS:
            return True
        if _CONTAINERS.isdisjoint(map(type, value.values())):
            return False
        if self._kind != "sessions":  # an album with a list of tracks may be the item
            return not any(isinstance(each, str) for each in value.values())
        if isinstance(value.get(self._item), str):
            return False
        fields = {names.plain(name) for name, each in value.items() if not isinstance(each, list)}
        is_play = bool(fields & _OWN_ITEM or (fields & {*names.ARTIST} and fields & {*names.TIME}))
        if not is_play and fields & {*names.TITLE[:-1]} and fields & {*names.TIME}:
            # Beside a title and a time, `data` or `events` without objects is a play's own detail.
            lists = {name: each for name, each in value.items() if isinstance(each, list)}
            holds_objects = any(isinstance(v, dict) for each in lists.values() for v in each[:1])
            is_play = bool(lists) and not holds_objects and not names.find(lists, names.TRACK_LISTS)
        return not is_play or "@attr" in value

    def _lists(
        self, value: Object, depth: int, prefix: str = ""
    ) -> Iterator[tuple[str, list[Any]]]:
        """The lists that objects lead to, by path."""
        if depth >= limits.NESTING:
            raise RecursionError
        for name, each in value.items():
            if isinstance(each, list):
                yield prefix + name, each
            elif isinstance(each, dict) and name == "track" and "@attr" in value:
                yield prefix + name, [each]  # last.fm gives a list of one without the list
            elif isinstance(each, dict):
                yield from self._lists(each, depth + 1, f"{prefix}{name}.")

    def _choose(self, lists: dict[str, list[Any]], prefix: str) -> str | None:
        """The list on the way to `--records`, or else the one that has a usual name."""
        if self._path:
            for path in lists:
                if f"{self._path}.".startswith(f"{prefix}{path}."):
                    return path
            known = ", ".join(prefix + path for path in list(lists)[:_LISTED]) or "none"
            raise self._log.error(f"it has no list {quoted(self._path)}. Its lists: {known}.")
        usual = [path for path in lists if names.plain(path.rpartition(".")[2]) in self._usual]
        if not prefix and "playlists" in usual:
            return "playlists"
        filled = [path for path in usual if lists[path]] or usual[:1]
        if len(filled) > 1:
            raise self._unclear([prefix + path for path in filled])
        return filled[0] if filled else None

    def _unclear(self, paths: list[str]) -> InputError:
        if not paths:
            return self._log.error(
                "it holds no list of records. Save them as a list, or one to a line."
            )
        known = ", ".join(paths[:_LISTED])
        return self._log.error(
            f"it holds several lists of records. Name one with --records: {known}."
        )

    def _is_lone_record(self, document: Object) -> bool:
        """JSON Lines with one line, as a program may pipe in."""
        fields = {names.plain(name) for name, each in document.items() if isinstance(each, str)}
        if document.get("type") in ("Feature", "FeatureCollection"):
            return is_feature(document)
        if self._flagged & document.keys():
            return True
        if self._kind == "sessions":
            return bool(fields & _GROUPING and fields & {*_OWN_ITEM, *names.ARTIST})
        return bool(fields & names.KNOWN[self._kind]) and not any(
            isinstance(each, list) and each and isinstance(each[0], dict)
            for each in document.values()
        )

    def _shared(self, parent: Object, prefix: str) -> Object:
        """What the records of a list take from the object that holds it."""
        own = dict(_texts(parent))
        shared = {
            path: value
            for name, value in own.items()
            for path in (name, prefix + name)
            if path in self._flagged
        }
        if prefix == _PLAYLISTS:  # as in the Million Playlist Dataset
            key, field = names.find(own, ["pid"]), "pid"
        else:
            key, field = names.find(own, names.SESSION[:-1]), "playlist"
            if user := names.find(own, names.USER):
                shared[user] = own[user]
        if not key and (label := names.find(own, ("name", "title", *names.SESSION_NAME))):
            return shared | {field: self._log.session_key(own[label])}
        if key := key or names.find(own, ("id", *names.SESSION)):
            return shared | {field: own[key]}
        field = field if prefix == _PLAYLISTS else names.UNNAMED_LIST
        return shared | {field: self._log.session_key(self._file_name)}


def is_feature(value: Any) -> bool:
    """Whether it is a place of GeoJSON."""
    return isinstance(value, dict) and value.get("type") == "Feature" and "geometry" in value


def _as_record(value: Any) -> Any:
    """A list of tracks may have just their keys."""
    return {"item": value} if type(value) is str else value


def _with_fields(records: Numbered, shared: Object) -> Numbered:
    for place, record in records:
        if isinstance(record, dict):
            for name, each in shared.items():
                record.setdefault(name, each)
        yield place, record


def _texts(value: Object, prefix: str = "") -> Iterator[tuple[str, str]]:
    """The fields outside lists that hold something, by path."""
    for name, each in value.items():
        if isinstance(each, dict):
            yield from _texts(each, f"{prefix}{name}.")
        elif isinstance(each, str) and each:
            yield prefix + name, each
