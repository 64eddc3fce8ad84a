"""The usual names of columns, likeliest first. Case, spaces and punctuation do not count."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from recommender.formats.read.options import Kind


def _names(text: str) -> tuple[str, ...]:
    return tuple(plain(name) for name in text.split())


@lru_cache(10_000)
def plain(name: str) -> str:
    """A column's name as it is compared: `Track ID`, `track_id` and `trackId` are the same."""
    return re.sub(r"[\W_]+", "", untyped(name).casefold()) or name.strip()


def untyped(name: str) -> str:
    """Without the type that RecBole adds, as in `item_id:token`."""
    return re.sub(r"(?i):(token|float)(_seq)?\s*$", "", name)


def find(columns: Iterable[str], usual: Sequence[str]) -> str | None:
    """The column with the likeliest of the usual names."""
    by_plain = {plain(column): column for column in reversed(list(columns))}
    return next((by_plain[name] for name in usual if name in by_plain), None)


ITEM_ID = _names(
    "item item_id item_key track_id track_uri spotify_track_uri spotify_id song_id movie_id "
    "poi_id place_id venue_id product_id sku video_id book_id article_id"
)
# These are the item only where nothing else is: an `aid` may as well be an artist's.
OTHER_ID = _names("business_id aid asin recipe_id game_id anime_id news_id location_id stop_id")
ITEM_NAME = _names("track song movie product poi place")  # a key, or a title beside an artist
ROW_ID = _names("id uri")
ARTIST_ID = _names("artist_id")
TITLE = _names(
    "title track_name track_title song_name song_title master_metadata_track_name item_name "
    "poi_name product_name movie_title name"
)
SESSION_NAME = _names("playlist_name")  # unique only to its user
SESSION = (
    *_names(
        "session session_id playlist_id pid playlist seq_id sequence_id traj_id trip_id visit_id "
        "basket_id basket order_id transaction_id list_id"
    ),
    *SESSION_NAME,
)
POSITION = _names("position pos session_position track_position step #")
ORDER = _names("seq sequence order")  # a position beside a session; alone, maybe the session
TIME = _names(
    "timestamp uts ts time datetime played_at listened_at event_time utc_time date_taken "
    "start_time end_time unix_time epoch timestamp_ms time_ms created_at date"
)
USER = _names("user user_id user_key uid user_name listener listener_id customer customer_id")
PROFILE = _names("profile_id profile_name profile")  # one of the people who share an account

SOURCE = _names("source source_id src from from_id from_node from_node_id origin node1 item1")
TARGET = _names("target target_id dst dest to to_id to_node to_node_id destination node2 item2")
WEIGHT = _names("weight cost distance dist similarity score dice strength length value count")

KIND = _names(
    "kind feedback feedback_type feedback_kind reaction preference verdict event event_type action "
    "thumb thumbs vote rating type"
)
FEEDBACK_TIME = _names(
    "given_at rated_at liked_at updated_at last_modified created added_at when at"
)
ATTRIBUTE = _names("attribute attribute_name attr field")
VALUE = _names("value attribute_value attr_value")

ARTIST = _names("artist artist_name artist_names artists master_metadata_album_artist_name")
ARTIST_KEYS = _names("artist_uris artist_ids")  # Exportify's: one for each of a track's artists
ALBUM = _names("album album_name album_title master_metadata_album_album_name")
SECONDS = _names("duration duration_s duration_sec duration_seconds")
MILLISECONDS = _names("duration_ms track_duration_ms")
LOCATION = _names("location path file file_path file_name")
LATITUDE = _names("lat latitude stop_lat")
LONGITUDE = _names("lon lng long longitude stop_lon")
# These stay attributes under their own names, whatever else they are used as. Jobs may name
# GTFS's columns, and exports know Spotify's ids by the name.
ALWAYS_KEPT = _names("stop_name stop_lat stop_lon spotify_id")
MILLISECONDS_PLAYED = _names(
    "ms_played played_ms milliseconds_played play_duration_ms play_duration_milliseconds "
    "duration_played_ms listened_ms"
)
SECONDS_PLAYED = _names(
    "seconds_played played_seconds sec_played secs_played play_duration_seconds listened_seconds"
)
SKIPPED = _names("skipped is_skipped was_skipped is_skip skip")

# What JSON calls a list of records. Others, such as `artists` or `images`, belong to one record.
TRACK_LISTS = _names("playlists sessions tracks track songs items entries listens scrobbles plays")
RECORD_LISTS = (*TRACK_LISTS, *_names("events history records results data payload"))
EDGE_LISTS = _names("edges links")
UNNAMED_LIST = "list in the file"  # the column that tells apart lists with no name of their own

# In a file of sessions these describe the play or the playlist, never the item.
PER_PLAY = (
    *_names(
        "rating weight count plays play_count quantity shuffle offline "
        "added_at added_by platform device ip_addr ip_addr_decrypted conn_country incognito_mode "
        "reason_start reason_end offline_timestamp user_agent_decrypted id"
    ),
    *MILLISECONDS_PLAYED,
    *SECONDS_PLAYED,
    *SKIPPED,
    plain(UNNAMED_LIST),
    *SESSION,
    *POSITION,
    *ORDER,
    *TIME,
    *USER,
)

_ITEM = (*ITEM_ID, *ITEM_NAME, *ROW_ID, "key", *ARTIST_ID, *TITLE, *ARTIST, *ALBUM, *LOCATION)
KNOWN: dict[Kind, frozenset[str]] = {
    "sessions": frozenset((*_ITEM, *SESSION, *POSITION, *TIME, *USER)),
    "items": frozenset((*_ITEM, *SECONDS, *MILLISECONDS, *LATITUDE, *LONGITUDE)),
    "edges": frozenset((*SOURCE, *TARGET, *WEIGHT)),
    "feedback": frozenset((*_ITEM, *TIME, *USER, *KIND, *ATTRIBUTE, *VALUE)),
}
