"""Invented bands, songs and playlists, shaped like real ones.

Genres lie on a circle and each song has a place on it. A playlist stays around one place, favours
popular songs, and now and then runs on into the next track of an album.
"""

import json
import random
from dataclasses import dataclass
from itertools import product

import pyarrow as pa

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


@dataclass(frozen=True)
class _Song:
    key: str
    title: str
    artist: str
    genre: str
    duration: int
    place: float
    popularity: float


def generate_sample() -> tuple[pa.Table, pa.Table]:
    """Items and plays, the same every time."""
    chance = random.Random(1)
    songs = _songs(chance)
    items = [
        {
            "item": song.key,
            "title": song.title,
            "attributes": json.dumps(
                {"artist": song.artist, "genre": song.genre, "duration": song.duration}
            ),
        }
        for song in songs
    ]
    plays = [
        {"session": f"p{number}", "user": f"u{number % 200}", "position": position, "item": key}
        for number in range(PLAYLIST_COUNT)
        for position, key in enumerate(_playlist(songs, number % 200 / 200, chance), start=1)
    ]
    untimed = pa.Table.from_pylist(plays).append_column("time", pa.nulls(len(plays)))
    return pa.Table.from_pylist(items), untimed


def _songs(chance: random.Random) -> list[_Song]:
    band_count = len(_GENRES) * _BANDS_PER_GENRE
    titles = iter(_names(_SONG_WORDS, band_count * _SONGS_PER_BAND, chance))
    return [
        _Song(
            key=f"s{band * _SONGS_PER_BAND + track + 1:03}",
            title=next(titles),
            artist=f"The {name}",
            genre=_GENRES[band // _BANDS_PER_GENRE],
            duration=chance.randint(150, 330),
            place=band / band_count + chance.gauss(0, 0.01),
            popularity=chance.lognormvariate(0, 0.7),
        )
        for band, name in enumerate(_names(_BAND_WORDS, band_count, chance))
        for track in range(_SONGS_PER_BAND)
    ]


def _names(words: tuple[str, str], count: int, chance: random.Random) -> list[str]:
    return chance.sample([" ".join(pair) for pair in product(*map(str.split, words))], count)


def _playlist(songs: list[_Song], taste: float, chance: random.Random) -> list[str]:
    centre = taste + chance.gauss(0, 0.03)
    distances = (abs((song.place - centre + 0.5) % 1 - 0.5) for song in songs)
    appeal = [
        song.popularity * 0.5 ** (d / 0.025) for song, d in zip(songs, distances, strict=True)
    ]
    keys = []
    for index in chance.choices(range(len(songs)), appeal, k=chance.randint(6, 16)):
        keys.append(songs[index].key)
        if (index + 1) % _SONGS_PER_BAND and chance.random() < 0.2:
            keys.append(songs[index + 1].key)
    return list(dict.fromkeys(keys))
