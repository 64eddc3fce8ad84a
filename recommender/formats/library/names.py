"""An artist and a title, taken apart as the rules do it, and whether two name one song."""

import re
from collections.abc import Container
from functools import lru_cache
from itertools import dropwhile
from typing import Any, NamedTuple

from recommender.lists.rules.matching import (
    is_placeholder,
    lead_names,
    match_key,
    split_credit,
    split_title,
    tidy,
    tidy_title,
    values_of,
    version_suffixes,
)

# Beyond those that the rules know. MusicBrainz writes its hyphens as U+2010.
_MARKS = str.maketrans("`\xb4\u02bc\u2032\u2010\u2011", "''''--", '"\u201c\u201d\u201e\xab\xbb')
_BETWEEN_ARTISTS = re.compile(r"[,/&+\u2022\u00b7]|\s(?:and|x)\s")
_BETWEEN_VERSIONS = re.compile(r"[()\[\]/;]|\s-\s")
_OTHER_PERFORMANCE = re.compile(r"\s*(?:live|acoustic|unplugged|demo)")
_MASTERING = re.compile(r"master|mono|stereo|explicit|clean|deluxe|expanded|bonus")
_NO_WORD = re.compile(r"version|[\W_]")
# An artist may have one of these on every album. They are as `match_key` spells them.
_COMMON_TITLE = re.compile(
    r"[<(\[]?(?:(?:[ivx]+|\d+)\.)?(?:intro(?:duction)?|outro|interlude|intermission|skit|prelude"
    r"|overture|prologue|epilogue|finale|reprise|untitled|unknown|silence|(?:hidden|bonus|audio)?"
    r"track|(?:part|pt\.?|chapter|movement)(?:\d+|[ivx]+)|allegro|allegretto|adagio|andante|largo"
    r"|presto|scherzo|aria)[#\d]*[>)\]]?"
)


class Credit(NamedTuple):
    """`leads` are "x / y" and "x", of "x / y; z". `everyone` has each name apart, guests too."""

    written: str
    leads: frozenset[str]
    everyone: tuple[str, ...]


class Name(NamedTuple):
    """`title` is without guests and versions. `performance` is empty for the studio's."""

    written: tuple[str, str]
    title: str
    leads: frozenset[str]
    everyone: tuple[str, ...]
    version: str = ""
    performance: str = ""

    @property
    def is_common(self) -> bool:
        return _COMMON_TITLE.fullmatch(self.title) is not None

    def shares_artists(self, other: "Name") -> bool:
        """Either may leave guests out, but two duets with different partners are two songs."""
        if self.leads.isdisjoint(other.leads):  # as are "a & b" and "a feat. b"
            return self.everyone[0] == other.everyone[0] and {*self.everyone} == {*other.everyone}
        return not self.has_other_guests(other)

    def has_other_guests(self, other: "Name") -> bool:
        ours, theirs = set(self.everyone), set(other.everyone)
        return not (ours <= theirs or theirs <= ours)


def name_of(title: str | None, attributes: dict[str, Any], known: Container[str]) -> Name | None:
    """None without both an artist and a title. `known` artists tell "(with X)" from a subtitle."""
    credit = credit_of(attributes)
    if not (title and credit.leads):
        return None
    plain = _plain(title)
    text = tidy_title(plain, known.__contains__) if "with" in plain.lower() else tidy(plain)
    bare, guests = split_title(text)
    written = credit.written, match_key(text)
    if bare == text:
        return Name(written, written[1], credit.leads, credit.everyone) if text else None
    versions = _BETWEEN_VERSIONS.split(version_suffixes(text))
    occasion = dropwhile(lambda part: not _OTHER_PERFORMANCE.match(part), versions)
    performance = (p for p in occasion if _OTHER_PERFORMANCE.match(p) or not _MASTERING.search(p))
    return Name(
        written,
        match_key(bare),
        credit.leads,
        credit.everyone + _apart(guests),
        _NO_WORD.sub("", "".join(versions)),
        _NO_WORD.sub("", "".join(performance)),
    )


def credit_of(attributes: dict[str, Any]) -> Credit:
    artist = attributes.get("artist") or ""
    if isinstance(artist, str) and "artists" not in attributes:
        return _credit(artist)
    whole, each = (_credit(";".join(values_of(v))) for v in (artist, attributes.get("artists")))
    return Credit(whole.written, whole.leads | each.leads, whole.everyone + each.everyone)


@lru_cache(2**16)
def album_key(album: str) -> str:
    """Empty for a placeholder."""
    key = match_key(split_title(tidy(_plain(album)))[0])
    return "" if _is_blank(key) else key


@lru_cache(2**16)
def _credit(artist: str) -> Credit:
    values = [text for text in values_of(_plain(artist)) if not _is_blank(match_key(text))]
    parts = [split_credit(text) for text in values]
    # The second of a duet may have recorded the song alone too.
    leads = [match_key(name) for lead, _ in parts[:1] for name in lead_names(lead)[:2]]
    return Credit(
        match_key(";".join(values)),
        frozenset(leads),
        _apart([name for lead, guests in parts for name in (lead, *guests)]),
    )


def _is_blank(key: str) -> bool:
    return is_placeholder(key) or not key.strip("-_?.")


def _apart(credits: list[str]) -> tuple[str, ...]:
    names = (match_key(name) for credit in credits for name in _BETWEEN_ARTISTS.split(credit))
    return tuple(filter(None, names)) or tuple(credits)


def _plain(text: str) -> str:
    return (
        text if text.isascii() and '"' not in text and "`" not in text else text.translate(_MARKS)
    )
