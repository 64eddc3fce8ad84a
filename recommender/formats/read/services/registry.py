"""The services whose exports are known. A new one is a description, and an entry here."""

import re

from recommender.formats.read import names
from recommender.formats.read.files.decoding import head_text
from recommender.formats.read.files.sources import Source
from recommender.formats.read.rows import Rows
from recommender.formats.read.services import apple, scrobblers, spotify, youtube
from recommender.formats.read.services.service import Service

# The first that claims a table wins.
SERVICES = (
    spotify.EXTENDED_HISTORY,
    spotify.HISTORY,
    spotify.PLAYLISTS,
    apple.ACTIVITY,
    apple.ACTIVITY_WITHOUT_ARTISTS,
    scrobblers.LISTENBRAINZ,
    scrobblers.LASTFM,
    scrobblers.MALOJA,
    youtube.TAKEOUT,
)
CATALOGUES = (spotify.LIBRARY, apple.LIBRARY)


def find_service(rows: Rows) -> Service | None:
    return next((each for each in SERVICES if each.claims(rows)), None)


def find_catalogue(source: Source, rows: Rows) -> Service | None:
    named = (each for each in CATALOGUES if each.file == source.path.name)
    return next((each for each in named if each.claims(rows)), None)


def is_error_page(source: Source) -> bool:
    """Whether it is what last.fm answers in place of a page that it could not give."""
    return re.match(r'\s*\{[^{\[]*"error"\s*:\s*\d+[^{]*\}\s*$', head_text(source)) is not None


def may_be_service(source: Source) -> bool:
    """By the file's first bytes, which spares parsing it."""
    words = set(map(names.plain, {*re.split(r'["\t\r\n,;|.]', head_text(source))}))
    return any(each.may_claim(words) for each in SERVICES)
