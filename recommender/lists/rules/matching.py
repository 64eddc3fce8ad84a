"""When two values name the same artist, album or song.

Wrongly merging two songs is worse than missing a match, so only well-known marks are read.
"""

import json
import re
import unicodedata
from collections.abc import Container
from typing import Any

_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014", "''\"\"--")
# Not "Little Feat & Friends", "Little Feat feat. X" or "(w/o Vocals)".
_FEATURING = (
    r"(?:feat|ft)\.|(?:feat|ft|featuring)\s(?!&|(?:and|with|feat|ft|featuring)\b)"
    r"|[wf]\\?/(?!o\b|out\b)"
)
_BRACKETED_GUESTS = re.compile(rf"\s*[(\[](?:{_FEATURING})\s*([^()\[\]]+)[)\]]")
_TRAILING_GUESTS = re.compile(rf"\s(?:{_FEATURING})\s*(\S.*)$")
# In a title, only marks that cannot be ordinary words: not "No Mean Feat At All" or "Ft. Worth".
# The guests end where a subtitle begins.
_TRAILING_TITLE_GUESTS = re.compile(
    r"\s(?:-\s)?(?:feat\.|featuring\s)\s*([^()\[\]]+?)(?=\s-\s|\s?[(\[]|$)"
)
# Where and when it was played, but nothing that tells two pieces of one concert apart.
_OCCASION = (
    r"(?:(?!\s-\s|:|\b(?:part|pt|movement|act|no)\b\.?\s?(?:\d|[ivx]+\b|one|two))[^()\[\]])+"
)
_YEAR = r"(?:19|20)\d\d"
_VERSION = rf"""
    (?:{_YEAR}\s(?:-\s)?)? (?:digital(?:ly)?\s)? re-?master(?:ed)?
        (?:\sversion)? (?:\s{_YEAR})? (?:\sversion)?
  | live (?:\s(?:at|in|from|on)\s{_OCCASION} | \sversion | [,;]?\s{_YEAR} | ;\s{_OCCASION})?
  | (?:mono|stereo|acoustic|unplugged|demo|explicit|clean|edited) (?:\sversion)?
  | (?:radio|single|album|lp|original|extended)\s(?:edit|version|mix)
  | (?:deluxe|expanded) (?:\s(?:edition|version))? | bonus\strack
"""
_VERSIONS = rf"(?:{_VERSION})(?:\s?[/;,]\s?(?:{_VERSION})){{0,3}}"
_VERSION_SUFFIX = re.compile(rf"(?<=\S)(?:\s?[(\[]{_VERSIONS}[)\]]|\s-\s{_VERSIONS})$", re.VERBOSE)
_ANY_MARK = re.compile(r"[(\[]|\s-\s|feat")  # most titles have none, and need no closer look
_ANY_CREDIT = re.compile(r"feat|ft|/|[^ -~]", re.IGNORECASE)  # tidying may turn the last into any
_LONGEST_NAME = 500  # anything longer is no name, and is compared as it is


def values_of(value: Any) -> list[str]:
    """A JSON array has several values, and so has text with `|` or `;` between them."""
    return [text for part in _parts(value) if (text := tidy(part))]


def written_values(value: Any) -> set[str]:
    """As `values_of`, but spelt as they are given."""
    texts = (part.strip() if isinstance(part, str) else json.dumps(part) for part in _parts(value))
    return set(filter(None, texts))


def _parts(value: Any) -> list[Any]:
    parts = re.split("[|;]", value) if isinstance(value, str) else value
    return [part for part in (parts if isinstance(parts, list) else [parts]) if part is not None]


def tidy(value: Any) -> str:
    text = unicodedata.normalize("NFKC", str(value)).casefold()
    text = text if text.isascii() else text.translate(_QUOTES)
    return " ".join(text.split())


def match_key(text: str) -> str:
    """What is compared, of tidied text."""
    return text.replace(" ", "")


def may_credit_guests(value: Any) -> bool:
    """A quick test, before tidying, that rules most names out."""
    return _ANY_CREDIT.search(str(value)) is not None


def split_credit(credit: str) -> tuple[str, list[str]]:
    """A tidied "x feat. y & z" as its lead, "x", and its guest credits, ["y & z"]."""
    return _without_guests(credit, _TRAILING_GUESTS)


def split_title(title: str) -> tuple[str, list[str]]:
    """A tidied title without its version suffixes, and the guest credits that it carried."""
    if len(title) > _LONGEST_NAME or not _ANY_MARK.search(title):
        return title, []
    title, guests = _without_guests(_without_versions(title), _TRAILING_TITLE_GUESTS)
    return _without_versions(title), guests


def guest_names(credit: str, known_artists: Container[str]) -> list[str]:
    """The credit "a, b & c" is three guests, unless an artist of that whole name is known."""
    if match_key(credit) in known_artists:
        return [credit]
    return [name for name in re.split(r",\s|\s(?:&|and)\s", credit) if name.strip()]


def _without_guests(text: str, trailing: re.Pattern[str]) -> tuple[str, list[str]]:
    if len(text) > _LONGEST_NAME:
        return text, []
    guests = _BRACKETED_GUESTS.findall(text)
    rest = _BRACKETED_GUESTS.sub("", text)
    if found := trailing.search(rest):
        guests.append(found[1])
        rest = rest[: found.start()] + rest[found.end() :]
    return (rest, guests) if rest.strip() else (text, [])


def _without_versions(title: str) -> str:
    while (shorter := _VERSION_SUFFIX.sub("", title)) != title:
        title = shorter
    return title
