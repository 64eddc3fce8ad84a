"""What a user can say about a file. Standard library only, so that `--help` stays quick."""

import codecs
from dataclasses import dataclass
from typing import Literal
from zoneinfo import ZoneInfo

from recommender.errors import InputError

Kind = Literal["sessions", "items", "edges"]
DateOrder = Literal["dmy", "mdy"]
TimeUnit = Literal["s", "ms", "days"]

NO_COLUMN = "none"
ROLES: dict[Kind, tuple[str, ...]] = {
    "sessions": ("item", "session", "position", "time", "user", "title"),
    "items": ("item", "title"),
    "edges": ("source", "target", "weight"),
}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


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

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {self.decimal!r}.")
        mark = self.separator
        if mark is not None and (len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'):
            raise InputError(f"--delimiter must be one character, tab or space, not {mark!r}.")
        if self.encoding is not None and not is_encoding(self.encoding):
            raise InputError(f"Unknown --encoding {self.encoding!r}. Try utf-8 or cp1252.")
        if self.timezone != "UTC":
            _check_timezone(self.timezone)

    @property
    def separator(self) -> str | None:
        """The character that `delimiter` names. A space stands for any run of white space."""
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


def _check_timezone(name: str) -> None:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"Unknown --timezone {name!r}. Use a name like Europe/Berlin.") from None
