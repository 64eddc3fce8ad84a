"""Google Takeout's history of YouTube and YouTube Music, in JSON."""

import re
from itertools import takewhile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.columnar import map_distinct
from recommender.formats.read.arrays import Mask, matches, null_where, to_mask
from recommender.formats.read.rows import Rows
from recommender.formats.read.services.service import EVENT, Service, lacks, says, text

_WATCHED = "Watched "
_TOPIC = " [-\u2013] Topic$"  # the channel that YouTube makes for an artist
_LABEL = "(?i)VEVO$"  # the one that a record label runs for an artist
_OFFICIAL = r"(?is).*\bofficial (music |lyric )?(video|audio)\b.*"
_KOREAN = r" ?을\(를\) 시청했습니다\.$"
_WHOLE_WORDS = r"(?s).*[\s\u3000-\ud7ff]"  # Chinese and Japanese put no space between words
_ENOUGH_TITLES = 5


def _video(rows: Rows) -> pa.Array:
    found = pc.extract_regex(text(rows, "titleUrl"), r"(?:[?&]v=|/shorts/)(?P<id>[\w-]+)")
    return found.flatten()[0]


def _title(rows: Rows) -> pa.Array:
    """Without "Watched". In other languages that is the words that all titles start or end with."""
    written = text(rows, "title")
    titles = pc.replace_substring_regex(written, _KOREAN, "")
    distinct = pc.unique(titles.filter(_video(rows).is_valid()).drop_null()).to_pylist()
    before, after = _WATCHED, ""
    if len(distinct) >= _ENOUGH_TITLES and titles == written and not _is_english(titles):
        before, after = _shared_start(distinct), _shared_start([t[::-1] for t in distinct])[::-1]
    bare = map_distinct(titles, lambda t: t.removeprefix(before).removesuffix(after), pa.string())
    return null_where(bare, matches(bare, r"https?://\S+"))  # all that is left of a removed video


def _shared_start(titles: list[str]) -> str:
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*titles, strict=False))
    words = re.match(_WHOLE_WORDS, "".join(letters[0] for letters in shared))
    return words[0] if words else ""


def _artist(rows: Rows) -> pa.Array:
    """A label's channel runs the name together, but its titles are "Artist - Song"."""
    channel = text(rows, "subtitles.name")
    credited = pc.extract_regex(_title(rows), "^(?P<artist>.+?) [-\u2013] ").flatten()[0]
    credited = null_where(credited, ~matches(channel, f".*{_LABEL}"))
    return pc.coalesce(credited, pc.replace_substring_regex(channel, f"{_TOPIC}|{_LABEL}", ""))


def _is_english(titles: pa.Array) -> bool:
    return bool(matches(titles, f"{_WATCHED}.*").sum() > len(titles) / 10)


def _is_other_event(rows: Rows) -> Mask:
    """A search, an advertisement, a like."""
    titles = rows.text(EVENT)
    is_other_verb = ~matches(titles, f"(?s){_WATCHED}.*") & _is_english(titles)
    is_advertisement = matches(text(rows, "details.name"), ".*Google.*")
    return lacks("video_id")(rows) | is_advertisement | is_other_verb


def _is_no_music(rows: Rows) -> Mask:
    """In a history with nothing from YouTube Music or a "Topic" channel, all videos are items."""
    is_music = says("header", "YouTube.Music")(rows) | says("subtitles.name", f".*{_TOPIC}")(rows)
    if not (is_music & rows.good).any():
        return np.zeros(len(rows), bool)
    is_music |= says("subtitles.name", f".*{_LABEL}")(rows) | says("title", _OFFICIAL)(rows)
    artists = pc.utf8_lower(text(rows, "artist"))
    is_music |= to_mask(pc.is_in(artists, artists.filter(is_music & rows.good).drop_null()))
    if (~is_music & rows.good).any():
        rows.log.note("Only music and artists' channels are read. --keep-videos keeps every video.")
    return ~is_music


TAKEOUT = Service(
    "YouTube's watch history",
    signature=("header", "title", "titleUrl", "time"),
    fields={
        "video_id": _video,
        "title": _title,
        EVENT: "title",
        "artist": _artist,
        "location": "titleUrl",
        "time": "time",
    },
    no_plays={"other event": _is_other_event},
    videos=_is_no_music,
    accepts=lambda rows: bool(matches(text(rows, "header"), "(?i).*YouTube.*").any()),
)
