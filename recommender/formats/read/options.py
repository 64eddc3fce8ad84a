"""What a user can say about a file. Standard library only, so that `--help` stays quick."""

import codecs
import re
from dataclasses import dataclass
from typing import Literal

from recommender.errors import InputError
from recommender.formats.zones import zone_name

Kind = Literal["sessions", "items", "edges", "feedback"]
FeedbackKind = Literal["like", "skip", "dislike", "ban"]
DateOrder = Literal["dmy", "mdy"]
TimeUnit = Literal["s", "ms", "days"]

NO_COLUMN = "none"
ROLES: dict[Kind, tuple[str, ...]] = {
    "sessions": ("item", "session", "position", "time", "user", "title", "event", "steps"),
    "items": ("item", "title"),
    "edges": ("source", "target", "weight"),
    "feedback": ("item", "user", "kind", "time", "attribute", "value"),
}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DELIMITER = re.compile(r'[^"\r\n\0]|[^\w\s"\0]{2,4}')
_SECONDS = {"ms": 0.001, "s": 1, "": 1, "m": 60, "h": 3600}
_DURATION = re.compile(r"\s*([0-9]{1,9}(?:\.[0-9]+)?)\s*(ms|s|m|h|)\s*")
_LEAST_SECONDS = 30  # what Spotify counts as a stream


@dataclass(frozen=True)
class ReadOptions:
    """Column choices, and the answers to what a file leaves open. None means "work it out".

    A column is given by name or by number (from 1). A key or a time may span columns, as in
    "artist,track", and "none" says that no column has the role.
    """

    item: str | None = None
    session: str | None = None
    position: str | None = None
    time: str | None = None
    user: str | None = None
    title: str | None = None
    source: str | None = None
    target: str | None = None
    weight: str | None = None

    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    skip_lines: int = 0
    sheet: str | None = None
    decimal: str | None = None
    date_order: DateOrder | None = None
    time_unit: TimeUnit | None = None
    timezone: str = "UTC"
    skip_bad_rows: bool = False
    records: str | None = None
    min_played: str | None = None
    keep_skips: bool = False
    keep_videos: bool = False
    event: str | None = None
    keep_events: str | None = None
    steps: str | None = None
    allow_drops: bool = False
    kind: str | None = None
    attribute: str | None = None
    value: str | None = None
    every_kind: FeedbackKind | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {self.decimal!r}.")
        mark = self.separator
        if mark is not None and not (_DELIMITER.fullmatch(mark) and mark.isascii()):
            raise InputError(
                f"--delimiter must be one character, marks such as ::, tab or space, not {mark!r}."
            )
        if self.encoding is not None and not all(map(is_encoding, self.encoding.split("+", 1))):
            raise InputError(f"Unknown --encoding {self.encoding!r}. Try utf-8 or cp1252.")
        if self.timezone != "UTC":
            if (zone := zone_name(self.timezone)) is None:
                raise InputError(
                    f"Unknown --timezone {self.timezone!r}. Use a name like Europe/Berlin."
                )
            object.__setattr__(self, "timezone", zone)
        if self.min_played is not None and not _DURATION.fullmatch(self.min_played):
            raise InputError(f"--min-played must be like 30s or 2m, not {self.min_played!r}.")
        if self.min_played is not None and self.keep_skips:
            raise InputError("Pass --min-played or --keep-skips, not both.")
        if self.item and self.steps:
            raise InputError("Pass --item or --steps, not both.")
        if self.kind and self.every_kind:
            raise InputError("Pass --kind or --all, not both.")

    @property
    def least_seconds(self) -> float:
        """How long a track must play not to be a skip."""
        given = _DURATION.fullmatch(self.min_played or "")
        return float(given[1]) * _SECONDS[given[2]] if given else _LEAST_SECONDS

    @property
    def separator(self) -> str | None:
        """What `delimiter` names. A space stands for any run of white space."""
        return _DELIMITER_NAMES.get(self.delimiter or "", self.delimiter)

    def choices(self, kind: Kind) -> dict[str, str]:
        """The columns that the user chose, by role."""
        return {role: choice for role in ROLES[kind] if (choice := getattr(self, role))}


def is_encoding(name: str) -> bool:
    try:
        "a".encode(name)  # refuses codecs that are not text encodings
        codecs.getincrementaldecoder(name)
    except (LookupError, ValueError):
        return False
    return True
