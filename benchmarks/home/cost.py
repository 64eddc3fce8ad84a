"""What feedback and variety add to a night of 100,000 generated users."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.bench import Bench, Measured, fresh_bench
from benchmarks.night.synthetic import RADIO, write_playlists, write_songs
from benchmarks.search.section import table

SHAPE = replace(RADIO, playlists=100_000, mean_size=40)
KINDS = {"skip": 0.6, "like": 0.3, "dislike": 0.1}
SHARE_WITH_FEEDBACK = 0.25  # of the plays
EARLIER_NIGHTS = 5
_QUICK = (
    "paths.effort=0.01",
    "paths.candidates=20",
    "personal.memory=3",
    "cohesion.max_neighbours=30",
)
_STAGES = ("read", "graph", "search", "publish", "prune")


def measure() -> str:
    """Without the ranker, whose time would hide theirs. Both measured nights build their graph."""
    with fresh_bench() as bench:
        plays, songs, feedback = _write(bench.folder)
        for dataset in ("plain", "lively"):
            bench.run("import", "items", songs, f"--dataset={dataset}")
            bench.job_from_init(dataset, plays, "mixes")
        bench.run("import", "feedback", feedback, "--dataset=lively")
        # Quick nights first, so that items rest, and there are lists to replace.
        for _ in range(EARLIER_NIGHTS):
            _night(bench, "lively", *_QUICK)
        _night(bench, "plain", "variety.renew=0", *_QUICK)
        runs = {
            "Neither": _night(bench, "plain", "variety.renew=0"),
            "Both": _night(bench, "lively"),
        }
    rows = (
        [name, *(f"{run.stage(each)['seconds']:.1f}" for each in _STAGES), f"{run.seconds:.1f}"]
        for name, run in runs.items()
    )
    both, neither = runs["Both"], runs["Neither"]
    return (
        f"{table(['Feedback and variety', *_STAGES, 'Total'], rows)}\n\nThey add"
        f" {both.seconds / neither.seconds - 1:.0%} to the time, and"
        f" {both.cpu_seconds / neither.cpu_seconds - 1:.0%} to the command's CPU time."
    )


def _night(bench: Bench, job: str, *changes: str) -> Measured:
    options = (f"--set={each}" for each in ("scores.ranker=false", *changes))
    return bench.run("run", bench.folder / f"{job}.toml", *options, watch_others=False)


def _write(folder: Path) -> list[Path]:
    """Each playlist is a user's, and each user bans an artist."""
    files = plays, songs, feedback = [folder / f"{n}.csv" for n in ("plays", "songs", "feedback")]
    write_songs(songs, write_playlists(plays, SHAPE), SHAPE)
    rows, rng = pd.read_csv(plays), np.random.default_rng(0)
    rows.assign(user=rows["session"]).to_csv(plays, index=False)
    rows = rows.rename(columns={"session": "user"})[["user", "item"]]
    said = rows.sample(frac=SHARE_WITH_FEEDBACK, random_state=0)
    said["kind"] = rng.choice([*KINDS], len(said), p=[*KINDS.values()])
    bans = rows.drop_duplicates("user").merge(pd.read_csv(songs))[["user", "artist"]]
    bans = bans.rename(columns={"artist": "value"}).assign(attribute="artist", kind="ban")
    pd.concat([said, bans]).to_csv(feedback, index=False)
    return files
