"""Playlists of any size, with the skew of real ones.

Songs belong to scenes, and popularity follows a Zipf-Mandelbrot law. A playlist draws most songs
from one scene and the rest from the whole catalogue. Its size is log-normal.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

_OWN_SCENE = 0.85
_PLAYLISTS_PER_BATCH = 20_000


@dataclass(frozen=True)
class Shape:
    """The song of rank r is played in proportion to (r + `flat_head`) ** -`skew`."""

    playlists: int
    mean_size: float
    largest_size: int
    songs: int
    scenes: int
    flat_head: float
    skew: float
    key_prefix: str = ""
    key_digits: int = 1

    def times(self, factor: int) -> "Shape":
        return replace(
            self,
            playlists=self.playlists * factor,
            songs=self.songs * factor,
            scenes=self.scenes * factor,
            flat_head=self.flat_head * factor,
        )


# Fitted to each data set's published totals: playlists, plays, distinct songs, and for the
# Million Playlist Dataset the top track's share. For radio, also to the edges of its Dice graph.
RADIO = Shape(11_093, 170, 450, 95_000, scenes=16, flat_head=4_000, skew=2.2)
MILLION_PLAYLISTS = Shape(
    1_000_000, 66, 250, 3_700_000, 200, 500, 1.33, key_prefix="spotify:track:", key_digits=22
)


def write_playlists(path: Path, shape: Shape) -> NDArray[np.int64]:
    """Returns the songs that are in some playlist."""
    is_played = np.zeros(shape.songs + shape.scenes, np.bool_)
    chance = np.random.default_rng(0)
    appeal = (np.arange(shape.songs) + shape.flat_head) ** -shape.skew
    cumulative = np.cumsum(appeal / appeal.sum())
    schema = pa.schema({"session": pa.int64(), "position": pa.int64(), "item": pa.string()})
    with csv.CSVWriter(path, schema, write_options=csv.WriteOptions(quoting_style="none")) as file:
        for first in range(0, shape.playlists, _PLAYLISTS_PER_BATCH):
            sizes = _sizes(min(_PLAYLISTS_PER_BATCH, shape.playlists - first), shape, chance)
            playlists = np.arange(len(sizes)).repeat(sizes)
            positions = np.arange(sizes.sum()) - (np.cumsum(sizes) - sizes)[playlists] + 1

            # A song's scene is its rank modulo the number of scenes.
            songs = np.searchsorted(cumulative, chance.random(len(playlists)))
            scenes = chance.integers(shape.scenes, size=len(sizes))[playlists]
            in_scene = songs - songs % shape.scenes + scenes
            songs = np.where(chance.random(len(songs)) < _OWN_SCENE, in_scene, songs)
            file.write_table(
                pa.table([playlists + first, positions, _keys(songs, shape)], schema=schema)
            )
            is_played[songs] = True
    return np.flatnonzero(is_played)


def write_songs(path: Path, songs: NDArray[np.int64], shape: Shape) -> None:
    """An artist has eight songs and an album three. One title in ten has a guest or a version."""
    chance = np.random.default_rng(0)

    def names(stem: str, songs_each: int) -> pa.Array:
        numbers = chance.integers(len(songs) // songs_each, size=len(songs))
        return _joined(f"{stem} number ", pa.array(numbers).cast(pa.string()))

    mark = chance.integers(20, size=len(songs))
    guest = _joined(" (feat. ", names("Artist", 8), ")")
    suffix = pc.if_else(mark == 0, guest, pc.if_else(mark == 1, " - Remastered", ""))
    columns = {
        "item": _keys(songs, shape),
        "title": _joined(names("Song", 1), suffix),
        "artist": names("Artist", 8),
        "album": names("Album", 3),
        "duration": chance.integers(120, 360, size=len(songs)),
    }
    csv.write_csv(pa.table(columns), path)


def _sizes(count: int, shape: Shape, chance: np.random.Generator) -> NDArray[np.int64]:
    sizes = np.clip(
        chance.lognormal(np.log(shape.mean_size) - 0.25, 0.8, count), 5, shape.largest_size
    )
    return np.array(np.rint(sizes * shape.mean_size / sizes.mean()), np.int64)


def _keys(songs: NDArray[np.int64], shape: Shape) -> pa.Array:
    """Scrambled, as real keys are: popular songs must not be neighbours in key order."""
    numbers = pa.array(songs * 2_654_435_761 % 2**32).cast(pa.string())
    padded = pc.utf8_rpad(_joined(numbers, "x"), shape.key_digits, "x")
    return _joined(shape.key_prefix, padded)


def _joined(*parts: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")
