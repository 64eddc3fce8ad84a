"""The whole command on 50,000 real files, beside a loop that only reads their tags."""

import csv
import gzip
import os
import resource
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path
from random import Random
from statistics import median

from benchmarks.bench import CHECKOUT, Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.library.retagging import Name, radio_songs, retagged
from benchmarks.search.section import table
from recommender.store.embedded.processes import postmaster
from tests.music_files import retag, song

FILES, PLAYS, ROUNDS = 50_000, 100_000, 3
_SUFFIXES = (".mp3", ".flac", ".ogg", ".m4a")
_TAGS_ALONE = """
import os, sys
from tinytag import TinyTag
for folder, _, names in os.walk(sys.argv[1]):
    for name in names:
        TinyTag.get(os.path.join(folder, name))
"""


def measure() -> str:
    with tempfile.TemporaryDirectory(prefix="recommender-music-") as scratch:
        songs = radio_songs()
        return compare(make_library(Path(scratch, "music"), songs), songs)


def make_library(music: Path, songs: dict[str, Name]) -> Path:
    """Albums of twelve. The files are short, which makes their tags quick to read."""
    random = Random(0)
    artists = sorted({artist for artist, _ in songs.values()})
    owned = sorted(random.sample(sorted(songs.values()), FILES))
    for number, (name, suffix) in enumerate(zip(owned, cycle(_SUFFIXES))):
        album, track = divmod(number, 12)
        artist, title = retagged(name, artists, random)
        tags = {"album": f"Album {album}", "genre": "Rock", "date": "1999", "artist": artist}
        path = music / f"{album // 3}/{album}/{track + 1:02}{suffix}"
        song(path, 0.2, title=title, tracknumber=str(track + 1), **tags)
    return music


def compare(music: Path, songs: dict[str, Name]) -> str:
    """They take turns, and each figure is a median."""
    times: dict[str, list[tuple[float, float]]] = {}
    with fresh_bench() as bench:
        plays = _history(bench, songs)

        def timed(label: str, *command: str | Path) -> None:
            environment = os.environ | {"RECOMMENDER_HOME": str(bench.server.home)}
            environment.pop("RECOMMENDER_DATABASE_URL", None)
            before, started = _processor_seconds(bench), time.perf_counter()
            run = [sys.executable, *command]
            subprocess.run(run, env=environment, cwd=CHECKOUT, check=True, capture_output=True)
            spent = time.perf_counter() - started, _processor_seconds(bench) - before
            times.setdefault(label, []).append(spent)

        for turn in range(ROUNDS):
            scan = ("-m", "recommender", "import", "library", music, "--dataset")
            bench.run("import", "sessions", plays, "--dataset=heard")
            timed("Tags alone", "-c", _TAGS_ALONE, music)
            timed("Scan, with no history", *scan, "new")
            timed(f"Scan, and match {PLAYS:,} plays", *scan, "heard")
            timed("Rescan, nothing changed", *scan, "heard")
            for path in sorted(music.glob("1/*/*")):
                retag(path, genre=f"Genre {turn}")
            timed("Rescan, three albums changed", *scan, "heard")
            for dataset in ("new", "heard"):
                bench.run("datasets", "remove", dataset, "--yes", as_json=False)
    medians = {label: [*map(median, zip(*each, strict=True))] for label, each in times.items()}
    alone = medians["Tags alone"]
    return table(
        ["", "Seconds", "Times the tags alone", "Processor seconds", "Times the tags alone"],
        (
            [label, f"{wall:.1f}", f"{wall / alone[0]:.2f}", f"{cpu:.1f}", f"{cpu / alone[1]:.2f}"]
            for label, (wall, cpu) in medians.items()
        ),
    )


def _history(bench: Bench, songs: dict[str, Name]) -> Path:
    path = bench.folder / "scrobbles.csv"
    with (
        gzip.open(DATA / "radio/plays.csv.gz", "rt") as plays,
        path.open("w", encoding="utf-8", newline="") as file,
    ):
        played = (songs[row["item"]] for row in csv.DictReader(plays) if row["item"] in songs)
        rows = ((1_500_000_000 + 240 * n, *name) for n, name in enumerate(islice(played, PLAYS)))
        csv.writer(file).writerows([("uts", "artist", "track"), *rows])
    return path


def _processor_seconds(bench: Bench) -> float:
    """Of the commands and of the server's sessions, once they have ended."""
    time.sleep(0.3)
    own, server = resource.getrusage(resource.RUSAGE_CHILDREN), postmaster(bench.server.data)
    assert server
    sessions = server.cpu_times()
    return own.ru_utime + own.ru_stime + sessions.children_user + sessions.children_system
