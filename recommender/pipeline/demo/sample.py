"""Invented data, shaped like real data and the same every time: songs, sights and papers."""

import json
import random
from dataclasses import dataclass
from itertools import product

import pyarrow as pa

from recommender.store.imports.datasets import Contents

PLAYLIST_COUNT = 3_000
_BANDS_PER_GENRE = 6
_SONGS_PER_BAND = 6
_GENRES = ["folk", "indie", "rock", "electronic", "soul", "jazz"]

_BAND_WORDS = (
    "Amber Copper Crimson Electric Gentle Glass Hollow Lunar Marble Neon Northern Paper Quiet"
    " Rusty Scarlet Tidal Velvet Wooden",
    "Anchors Atlases Canyons Comets Engines Ferries Foxes Harbours Herons Kites Lanterns Meadows"
    " Orchards Pilots Satellites Sparrows Towers Willows",
)
_SONG_WORDS = (
    "Borrowed Broken Distant Early Endless Golden Last Little Midnight Open Restless Secret"
    " Silver Slow Summer Sunday Wild Winter",
    "Avenue Bridges Daylight Echoes Embers Garden Highway Letters Motel Parade Postcards Radio"
    " Rain River Signals Streets Tide Train",
)
# Each kind's theme, the minutes of a visit, and its opening hours.
_SIGHTS = {
    "Park": ("nature", 30, "24/7"),
    "Gardens": ("nature", 45, "08:00-20:00"),
    "Museum": ("culture", 90, "Tu-Su 10:00-17:00"),
    "Theatre": ("culture", 60, "13:00-18:00"),
    "Market": ("food", 30, "Mo-Sa 07:00-13:00"),
    "Gate": ("history", 15, "24/7"),
    "Tower": ("history", 45, "10:00-12:30,14:00-18:00"),
}
_TOPICS = [
    "algorithms", "complexity", "cryptography", "networks", "systems", "compilers", "databases",
    "retrieval", "language", "learning", "vision", "robotics", "planning", "logic", "verification",
    "geometry",
]  # fmt: skip

_MOMENT = pa.timestamp("us", "UTC")

Sample = dict[Contents, pa.Table]


@dataclass(frozen=True)
class _Song:
    key: str
    title: str
    artist: str
    genre: str
    duration: int
    place: float
    popularity: float


def music() -> Sample:
    """Genres lie on a circle, and each song has a place on it.

    A playlist stays around one place, favours popular songs, and now and then runs on into the
    next track of an album.
    """
    rng = random.Random(1)
    songs = _songs(rng)
    items = [
        _item(song.key, song.title, artist=song.artist, genre=song.genre, duration=song.duration)
        for song in songs
    ]
    plays = [
        {"session": f"p{number}", "user": f"u{number % 200}", "position": position, "item": key}
        for number in range(PLAYLIST_COUNT)
        for position, key in enumerate(_playlist(songs, number % 200 / 200, rng), start=1)
    ]
    untimed = pa.Table.from_pylist(plays).append_column("time", pa.nulls(len(plays), _MOMENT))
    return {"items": pa.Table.from_pylist(items), "sessions": untimed}


def city() -> Sample:
    """Sights, cafés and hotels within two kilometres or so of a harbour far out at sea."""
    rng = random.Random(2)

    def place(number: int, name: str, theme: str, **attributes: object) -> dict[str, str]:
        north, east = round(45 + rng.gauss(0, 0.008), 5), round(-30 + rng.gauss(0, 0.011), 5)
        return _item(f"c{number:02}", name, lat=north, lon=east, theme=theme, **attributes)

    names = ["Old Harbour", *_names((_BAND_WORDS[0], " ".join(_SIGHTS)), 39, rng)]
    places = []
    for number, name in enumerate(names, start=1):
        theme, minutes, hours = _SIGHTS.get(name.split()[1], _SIGHTS["Gate"])
        rating = round(minutes / 25 + rng.uniform(0.3, 1.4), 1)
        places.append(
            place(number, name, theme, minutes=minutes, opening_hours=hours, rating=rating)
        )
    for number, word in enumerate(_SONG_WORDS[1].split()[:6], start=len(places) + 1):
        places.append(place(number, f"Café {word}", "cafe", opening_hours="08:00-17:00"))
    for number, word in enumerate(("Aurora", "Meridian", "Zephyr"), start=len(places) + 1):
        places.append(place(number, f"Hotel {word}", "hotel"))
    return {"items": pa.Table.from_pylist(places)}


def papers() -> Sample:
    """A paper cites those of its own topic most, then those of the topics listed beside it."""
    rng, count = random.Random(3), 20 * len(_TOPICS)
    items = [
        _item(f"d{paper:03}", f"Paper {paper + 1}", topic=_TOPICS[paper // 20])
        for paper in range(count)
    ]
    pairs = {(paper, round(rng.gauss(paper, 30)) % count) for paper in [*range(count)] * 6}
    citations = [
        {"source": f"d{citing:03}", "target": f"d{cited:03}", "weight": 1.0}
        for citing, cited in sorted(pairs)
        if citing < cited
    ]
    return {"items": pa.Table.from_pylist(items), "edges": pa.Table.from_pylist(citations)}


def _item(key: str, title: str, **attributes: object) -> dict[str, str]:
    return {"item": key, "title": title, "attributes": json.dumps(attributes)}


def _songs(rng: random.Random) -> list[_Song]:
    band_count = len(_GENRES) * _BANDS_PER_GENRE
    titles = iter(_names(_SONG_WORDS, band_count * _SONGS_PER_BAND, rng))
    return [
        _Song(
            key=f"s{band * _SONGS_PER_BAND + track + 1:03}",
            title=next(titles),
            artist=f"The {name}",
            genre=_GENRES[band // _BANDS_PER_GENRE],
            duration=rng.randint(150, 330),
            place=band / band_count + rng.gauss(0, 0.01),
            popularity=rng.lognormvariate(0, 0.7),
        )
        for band, name in enumerate(_names(_BAND_WORDS, band_count, rng))
        for track in range(_SONGS_PER_BAND)
    ]


def _names(words: tuple[str, str], count: int, rng: random.Random) -> list[str]:
    return rng.sample([" ".join(pair) for pair in product(*map(str.split, words))], count)


def _playlist(songs: list[_Song], taste: float, rng: random.Random) -> list[str]:
    centre = taste + rng.gauss(0, 0.03)
    distances = (abs((song.place - centre + 0.5) % 1 - 0.5) for song in songs)
    appeal = [
        song.popularity * 0.5 ** (d / 0.025) for song, d in zip(songs, distances, strict=True)
    ]
    keys = []
    for index in rng.choices(range(len(songs)), appeal, k=rng.randint(6, 16)):
        keys.append(songs[index].key)
        if (index + 1) % _SONGS_PER_BAND and rng.random() < 0.2:
            keys.append(songs[index + 1].key)
    return list(dict.fromkeys(keys))
