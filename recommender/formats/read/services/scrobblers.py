"""ListenBrainz, last.fm and Maloja. All key a song by artist and title, as their CSV files do."""

from recommender.formats.read import names
from recommender.formats.read.rows import Rows
from recommender.formats.read.services.service import Service, has

_MORE = "track_metadata.additional_info"


def _is_malojas(rows: Rows) -> bool:
    """Its fields have common names. Another table with them would lose its ids and its users."""
    has_more = names.find(rows.names, names.ITEM_ID) or names.find(
        rows.nested, (*names.USER, *names.SESSION)
    )
    return "track.artists" in rows.names and not has_more


LISTENBRAINZ = Service(
    "ListenBrainz listens",
    signature=("listened_at", "track_metadata.track_name"),
    fields={
        "artist": "track_metadata.artist_name",
        "title": "track_metadata.track_name",
        "album": "track_metadata.release_name",
        "duration_ms": f"{_MORE}.duration_ms",
        "spotify_id": f"{_MORE}.spotify_id",
        "time": "listened_at",
        "ms_played": f"{_MORE}.ms_played",
        "seconds_played": f"{_MORE}.duration_played",
    },
)
LASTFM = Service(
    "last.fm's recent tracks",
    signature=("artist.#text|artist.name", "name", "date.uts|@attr.nowplaying"),
    fields={
        "artist": "artist.#text|artist.name",
        "title": "name",
        "album": "album.#text",
        "time": "date.uts",
    },
    no_plays={"other event": has("@attr.nowplaying")},
)
MALOJA = Service(
    "Maloja's scrobbles",
    signature=("time", "track.artists", "track.title"),
    fields={
        "artist": "track.artists",
        "title": "track.title",
        "album": "track.album.albumtitle|track.album.name",
        "duration_s": "track.length",
        "time": "time",
        "seconds_played": "duration",
    },
    accepts=_is_malojas,
)
