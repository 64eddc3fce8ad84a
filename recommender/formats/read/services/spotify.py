"""Spotify's "Download your data": the account data, and the extended streaming history."""

from collections.abc import Callable
from urllib.parse import unquote_plus

import pyarrow as pa
import pyarrow.compute as pc

from recommender.columnar import map_distinct
from recommender.formats.read.arrays import Mask, matches
from recommender.formats.read.rows import Rows, joined_key
from recommender.formats.read.services.service import UPLOAD_TIME, Service, has, lacks, says, text
from recommender.formats.read.values.skips import YES

_TITLE, _ARTIST = "master_metadata_track_name", "master_metadata_album_artist_name"


def _uri_or_name(rows: Rows) -> pa.Array:
    title = text(rows, _TITLE)
    name = pc.if_else(title.is_valid(), joined_key([text(rows, _ARTIST), title]), None)
    return pc.coalesce(text(rows, "spotify_track_uri"), name)


def _time(rows: Rows) -> pa.Array:
    """An offline play's `ts` is that of its upload. `offline_timestamp` is 0 or 1 if unknown."""
    own = text(rows, "offline_timestamp")
    is_own = says("offline", YES)(rows) & matches(own, r"1\d{9}(\d{3})?(\.0)?")
    return pc.if_else(is_own, own, text(rows, "ts"))


def _is_unknown(rows: Rows) -> Mask:
    placeholder = matches(text(rows, "trackName"), "Unknown Track")
    return lacks("trackName")(rows) | (
        placeholder & matches(text(rows, "artistName"), "Unknown Artist")
    )


def _of_track(field: str, place: int) -> Callable[[Rows], pa.Array]:
    """A local file has only a URI: spotify:local:ARTIST:ALBUM:TITLE:SECONDS."""

    def part(uri: str) -> str | None:
        return unquote_plus("".join(uri.split(":")[place : place + 1])) or None

    return lambda rows: pc.coalesce(
        text(rows, f"track.{field}"), map_distinct(text(rows, "localTrack.uri"), part, pa.string())
    )


EXTENDED_HISTORY = Service(
    "Spotify's extended streaming history",
    signature=("ts", "ms_played", _TITLE),
    fields={"spotify_track_uri": _uri_or_name, "ts": _time, UPLOAD_TIME: "ts"},
    no_plays={
        "episode": has("spotify_episode_uri|episode_name|audiobook_uri|audiobook_title"),
        "other event": lacks("spotify_track_uri"),
        "private play": says("incognito_mode", YES),
    },
    is_open=True,
    overlap="ids",
)
HISTORY = Service(
    "Spotify's streaming history",
    signature=("endTime", "msPlayed", "trackName|episodeName|audiobookName"),
    no_plays={"episode": has("episodeName|audiobookName"), "other event": _is_unknown},
    is_open=True,
    overlap="names",
)
# Keyed by name, since the history beside it has no ids. The id makes the song playable.
PLAYLISTS = Service(
    "Spotify's playlists",
    signature=("track.trackName|localTrack.uri|episode.episodeName",),
    fields={
        "artist": _of_track("artistName", 2),
        "album": _of_track("albumName", 3),
        "title": _of_track("trackName", 4),
        "location": "track.trackUri|localTrack.uri",
    },
    no_plays={
        "episode": has("episode.episodeName|episode.episodeUri"),
        "other event": lacks("title"),
    },
    accepts=lambda rows: "pid" in rows.names,
    overlap="names",
)
LIBRARY = Service(
    "Spotify's library",
    signature=("artist", "track", "uri"),
    fields={"artist": "artist", "album": "album", "title": "track", "location": "uri"},
    file="YourLibrary.json",
)
