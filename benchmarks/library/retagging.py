"""Real songs' names, and the same as somebody else might have tagged them.

It shares no code with the product.
"""

import csv
import gzip
import re
from collections.abc import Callable
from random import Random

from benchmarks.data import DATA

Name = tuple[str, str]  # artist and title

GUESTS = re.compile(r"\s*\((?:w/|feat\.)\s*([^()]+)\)")
_REMASTERS = (
    " (Remastered)",
    " [Remastered]",
    " - Remastered",
    " - Remastered 2011",
    " - 2009 Remaster",
    " (2015 Remastered Version)",
    " (1999 Digital Remaster)",
)
_CASES: tuple[Callable[[str], str], ...] = (str, str.lower, str.upper, str.title)
_CREDITS = (
    ("{artist} feat. {guest}", "{title}"),
    ("{artist} ft. {guest}", "{title}"),
    ("{artist} Featuring {guest}", "{title}"),
    ("{artist}; {guest}", "{title}"),
    ("{artist}", "{title} (feat. {guest})"),
    ("{artist}", "{title} [ft. {guest}]"),
    ("{artist}", "{title} feat. {guest}"),
    ("{artist}", "{title} (with {guest})"),
    ("{artist}", "{title}"),
)


def radio_songs() -> dict[str, Name]:
    """By id. Songs with no artist or no title, which the data writes as "-", are left out."""
    with gzip.open(DATA / "radio/songs.csv.gz", "rt", encoding="utf-8", newline="") as file:
        names = {r["item"]: (r["artist"].strip(), r["title"].strip()) for r in csv.DictReader(file)}
    return {item: name for item, name in names.items() if {"", "-"}.isdisjoint(name)}


def retagged(name: Name, artists: list[str], random: Random) -> Name:
    """Any guests move or go, and one song in ten gains one. Then case, quotes and a remaster."""
    artist, title = name
    found = GUESTS.search(title)
    if found or random.random() < 0.1:
        guest = found[1] if found else random.choice(artists)
        parts = {"artist": artist, "title": GUESTS.sub("", title), "guest": guest}
        artist, title = (form.format(**parts) for form in random.choice(_CREDITS))
    if random.random() < 0.3:
        title += random.choice(_REMASTERS)
    case = random.choice(_CASES)
    apostrophe = random.choice("\u2019\u2019\u2018`\xb4")

    def respelt(text: str) -> str:
        return re.sub('"([^"]*)"', "\u201c\\1\u201d", case(text)).replace("'", apostrophe)

    return respelt(artist), respelt(title)
