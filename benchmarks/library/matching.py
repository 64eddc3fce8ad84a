"""The radio's songs as a history, matched to some of them retagged as a library."""

import re
from random import Random

from benchmarks.library.retagging import GUESTS, Name, radio_songs, retagged
from benchmarks.search.section import table
from recommender.formats.library.joining import join
from recommender.formats.library.tags import Described

SEED = 2  # the matcher was mended after a look at the errors of seed 1
_EXAMPLES = 40


def measure() -> str:
    """Where songs are not owned, their namesakes have no file of their own to go to."""
    songs = radio_songs()
    artists = sorted({artist for artist, _ in songs.values()})
    rows, examples = [], set()
    for share in (1.0, 0.5):
        random = Random(SEED)
        owned = {item for item in songs if random.random() < share}
        tags = {f"/{item}.mp3": retagged(songs[item], artists, random) for item in sorted(owned)}
        joined = join(_described(tags), ["/"], _described(songs), songs, ())
        file_of = {key: path[1:-4] for path, key in joined.keys.items()}
        given = {item: file_of[joined.links.get(item) or item] for item in joined.matched}
        others = {item: file for item, file in given.items() if file != item}
        wrong = {item for item, file in others.items() if _gist(songs[item]) != _gist(songs[file])}
        right = len(owned & given.keys() - wrong)
        guests = sum(
            _has_guests(songs[item]) != _has_guests(songs[others[item]])
            for item in others.keys() - wrong
        )
        share_right = f"{right / len(owned):.2%}"
        rows.append(
            [f"{len(owned):,}", share_right, len(others) - guests - len(wrong), guests, len(wrong)]
        )
        examples |= {f"{songs[item]} was given {songs[others[item]]}" for item in wrong}
    header = ["Songs owned", "Matched", "Joined: same name", "But for guests", "Another name"]
    return "\n".join([table(header, rows), "", *sorted(examples)[:_EXAMPLES]])


def _described(names: dict[str, Name]) -> list[Described]:
    return [Described(key, title, {"artist": artist}) for key, (artist, title) in names.items()]


def _has_guests(name: Name) -> bool:
    return GUESTS.search(name[1]) is not None


def _gist(name: Name) -> list[str]:
    """The data has some songs twice, with other spaces and punctuation, or without their guests."""
    return [re.sub(r"\W", "", GUESTS.sub("", part).casefold()) for part in name]
