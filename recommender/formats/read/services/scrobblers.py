"""ListenBrainz, last.fm and Maloja. All key a song by artist and title, as their CSV files do."""

import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import matches, null_where
from recommender.formats.read.rows import Rows
from recommender.formats.read.services.service import Service, has, text

_MORE = "track_metadata.additional_info"
# Not one with a login or other parameters: a private server's link can hold a password.
_PUBLIC_LINK = r"^(?P<link>https?://[^/@?#]+/[^?#]+(?:\?v=[\w-]+)?)(?:$|&|\?si=)"


def _milliseconds(rows: Rows) -> pa.Array:
    """Each client sends either `duration_ms` or `duration`, in seconds."""
    seconds = text(rows, f"{_MORE}.duration")
    seconds = null_where(seconds, ~matches(seconds, r"\d{1,9}"))
    converted = pc.binary_join_element_wise(seconds, "000", "")
    return pc.coalesce(text(rows, f"{_MORE}.duration_ms"), converted)


def _link(rows: Rows) -> pa.Array:
    """Where the song was played, unless `spotify_id` names it."""
    link = pc.extract_regex(text(rows, f"{_MORE}.origin_url"), _PUBLIC_LINK).flatten()[0]
    return null_where(link, has(f"{_MORE}.spotify_id")(rows))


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
        "duration_ms": _milliseconds,
        "location": _link,
        "recording_mbid": f"{_MORE}.recording_mbid|track_metadata.mbid_mapping.recording_mbid",
        "spotify_id": f"{_MORE}.spotify_id",
        "time": "listened_at",
        "ms_played": f"{_MORE}.ms_played",
        "seconds_played": f"{_MORE}.duration_played",
    },
    key=("artist", "title"),  # only some listens have a spotify_id
)
LASTFM = Service(
    "last.fm's recent tracks",
    signature=("artist.#text|artist.name", "name", "date.uts|@attr.nowplaying"),
    fields={
        "artist": "artist.#text|artist.name",
        "title": "name",
        "album": "album.#text",
        "track_mbid": "mbid",
        "time": "date.uts",
    },
    no_plays={"other event": has("@attr.nowplaying"), "missing page": has("error")},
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
