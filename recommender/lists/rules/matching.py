"""When two values name the same artist, album or song.

Wrongly merging two songs is worse than missing a match, so only well-known marks are read.
"""

import json
import re
import unicodedata
from collections.abc import Callable, Container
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
_BRACKETED_WITH = re.compile(r"(?<=[(\[])with\s+([^()\[\]]+)(?=[)\]])", re.IGNORECASE)
# How a subtitle goes on after "with", and a name does not: "Dance (with Me)".
_NOT_A_NAME = re.compile(
    r"(?:me|you|u|him|her|it|us|them|my|your|his|its|our|their|an?|no|all|th(?:is|at|ese|ose)"
    r"|(?:some|any|every|no)(?:one|body|thing)?|another|love)(?![\w.-])",
    re.IGNORECASE,
)
_JOINT = re.compile(r"\s[\u2022\u00b7/]\s")
# What taggers, shops and players write where they have no name, as `match_key` spells it.
_PLACEHOLDER = re.compile(
    r"[<(\[]?(?:various(?:artists?)?|v[./]?a\.?|unknown(?:artist|album)?|no(?:artist|album)"
    r"|untagged|non-albumtracks|verschiedeneinterpreten|variosartistas|v\u00e1riosartistas"
    r"|artistesdivers|multi-interpr\u00e8tes|artistivari)[>)\]]?"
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
_ANY_CREDIT = re.compile(
    r"feat|ft|with|/|[^ -~]", re.IGNORECASE
)  # tidying may turn the last into any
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
    return _without_guests(_BRACKETED_WITH.sub(r"feat. \1", credit), _TRAILING_GUESTS)


def lead_names(lead: str) -> list[str]:
    """The tidied "x / y" is x, y and itself, since the two may be a duo that others spell "x/y".

    Initials, as in "ac / dc", are one name.
    """
    names = _JOINT.split(lead)
    return [lead, *names] if len(names) > 1 and max(map(len, names)) > 2 else [lead]


def is_placeholder(key: str) -> bool:
    """Whether the `match_key` of an artist or album, such as "Various Artists", names none."""
    return _PLACEHOLDER.fullmatch(key) is not None


def tidy_title(title: str, is_artist: Callable[[str], bool]) -> str:
    """Tidied, with "(with X)" as "(feat. X)" where X is a guest and no subtitle.

    X is a guest if `is_artist` knows its key, or if it is written as streaming services write one:
    "with" in lower case, and then two or more words, the first and last with capitals.
    """

    def marked(found: re.Match[str]) -> str:
        credit, words = found[1], found[1].split()
        if not words or _NOT_A_NAME.match(credit):
            return found[0]
        has_capitals = len(words) > 1 and words[0][0].isupper() and words[-1][0].isupper()
        is_guest = (found[0].startswith("with") and has_capitals) or is_artist(
            match_key(tidy(credit))
        )
        return f"feat. {credit}" if is_guest else found[0]

    return tidy(_BRACKETED_WITH.sub(marked, title) if len(title) <= _LONGEST_NAME else title)


def split_title(title: str) -> tuple[str, list[str]]:
    """A tidied title without its version suffixes, and the guest credits that it carried."""
    if len(title) > _LONGEST_NAME or not _ANY_MARK.search(title):
        return title, []
    title, guests = _without_guests(_without_versions(title), _TRAILING_TITLE_GUESTS)
    return _without_versions(title), guests


def version_suffixes(title: str) -> str:
    """Those that `split_title` takes off, as in " (live) - 2011 remaster"."""
    outer = _without_versions(title)
    inner = _without_guests(outer, _TRAILING_TITLE_GUESTS)[0]
    return inner[len(_without_versions(inner)) :] + title[len(outer) :]


def guest_names(credit: str, known_artists: Container[str]) -> list[str]:
    """The credit "a, b & c" is three guests, unless an artist of that whole name is known."""
    if match_key(credit) in known_artists:
        return [credit]
    parts = re.split(r",\s|\s(?:&|and)\s", credit)
    return [name for part in parts if part.strip() for name in lead_names(part)]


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
