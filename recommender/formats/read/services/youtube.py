"""Google Takeout's history of YouTube and YouTube Music, in JSON."""

from itertools import takewhile

import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read.arrays import Mask, matches, null_where
from recommender.formats.read.rows import Rows
from recommender.formats.read.services.service import FORMER, Service, lacks, text

_WATCHED = "Watched "
_TOPIC = " [-\u2013] Topic$"  # the channel that YouTube makes for an artist
_ENOUGH_TITLES = 5


def _video(rows: Rows) -> pa.Array:
    found = pc.extract_regex(text(rows, "titleUrl"), r"(?:[?&]v=|/shorts/)(?P<id>[\w-]+)")
    return found.flatten()[0]


def _title(rows: Rows) -> pa.Array:
    """Without "Watched". In other languages that is the words that all titles start or end with."""
    titles = text(rows, "title")
    distinct = pc.unique(titles.filter(_video(rows).is_valid()).drop_null()).to_pylist()
    before, after = _WATCHED, ""
    if len(distinct) >= _ENOUGH_TITLES and not _is_english(titles):
        words = [each.split(" ") for each in distinct]
        before = "".join(f"{word} " for word in _shared_start(words))
        after = "".join(f" {word}" for word in _shared_start([each[::-1] for each in words])[::-1])
    bare = pa.array(
        [each and each.removeprefix(before).removesuffix(after) for each in titles.to_pylist()],
        pa.string(),
    )
    return null_where(bare, matches(bare, r"https?://\S+"))  # all that is left of a removed video


def _shared_start(titles: list[list[str]]) -> list[str]:
    places = zip(*(words[:-1] for words in titles), strict=False)
    return [words[0] for words in takewhile(lambda words: len(set(words)) == 1, places)]


def _is_english(titles: pa.Array) -> bool:
    return bool(matches(titles, f"{_WATCHED}.*").sum() > len(titles) / 10)


def _is_other_event(rows: Rows) -> Mask:
    """A search, an advertisement, a like."""
    titles = rows.text(FORMER)
    is_other_verb = ~matches(titles, f"(?s){_WATCHED}.*") & _is_english(titles)
    is_advertisement = matches(text(rows, "details.name"), ".*Google.*")
    return lacks("video_id")(rows) | is_advertisement | is_other_verb


def _is_no_music(rows: Rows) -> Mask:
    """In a history that has no music at all, the videos are the items."""
    is_music = matches(text(rows, "header"), r"YouTube.Music")
    is_music |= matches(text(rows, "subtitles.name"), f".*{_TOPIC}")
    return ~is_music & (is_music & rows.good).any()


TAKEOUT = Service(
    "YouTube's watch history",
    signature=("header", "title", "titleUrl", "time"),
    fields={
        "video_id": _video,
        "title": _title,
        "artist": lambda rows: pc.replace_substring_regex(text(rows, "subtitles.name"), _TOPIC, ""),
        "location": "titleUrl",
        "time": "time",
    },
    no_plays={"other event": _is_other_event, "non-music video": _is_no_music},
    accepts=lambda rows: bool(matches(text(rows, "header"), "(?i).*YouTube.*").any()),
    former="title",
)
