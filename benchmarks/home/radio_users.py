"""Jobs from `init` on radio, where each user is three random playlists."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.bench import Bench, Measured, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table
from recommender.lists.rules.matching import written_values

LEAST_ARTISTS = 10  # of a playlist, for it to have a genre
# Two playlists differ in genre if they share at most this much of their artists.
MOST_OVERLAP = 0.1
LEAST_PLAYS = 5


def plays() -> pd.DataFrame:
    rows, songs = (
        pd.read_csv(DATA / f"radio/{name}.csv.gz", dtype={"item": str}, keep_default_na=False)
        for name in ("plays", "songs")
    )
    sessions = np.random.default_rng(0).permutation(rows["session"].unique())
    rows["user"] = (
        rows["session"].map(pd.Series(np.arange(len(sessions)) // 3, sessions)).astype(str)
    )
    return rows.merge(songs[["item", "artist"]], how="left")


@contextmanager
def _radio() -> Iterator[tuple[Bench, pd.DataFrame]]:
    with fresh_bench() as bench:
        rows, file = plays(), bench.folder / "plays.csv"
        rows.drop(columns="artist").to_csv(file, index=False)
        bench.run("import", "sessions", file, "--dataset=radio")
        bench.run("import", "items", DATA / "radio/songs.csv.gz", "--dataset=radio")
        yield bench, rows


def _run(bench: Bench, use: str, *changes: str) -> tuple[Measured, pd.DataFrame]:
    """The run, and a row for each listed item."""
    job = bench.folder / f"{use}.toml"
    if not job.exists():
        bench.run("init", job, "--dataset=radio", f"--for={use}", as_json=False)
    run = bench.run("run", job, "--set=variety.renew=0", *(f"--set={each}" for each in changes))
    query = """
        select coalesce(user_key, group_key), rank, item, attributes ->> 'artist', is_fallback
        from recommender.recommended_path_items where job = %s
    """
    with bench.database.snapshot() as connection:
        rows = connection.execute(query, [use]).fetchall()
    return run, pd.DataFrame(rows, columns=["owner", "rank", "item", "artist", "is_fallback"])


def measure_mixes() -> str:
    with _radio() as (bench, played):
        found = {
            "`personal.mixes = 3`": _run(bench, "daily-mixes")[1],
            "Three lists that share no song": _run(
                bench, "daily-mixes", "personal.mixes=1", "paths.top_k=3", "rules.max_overlap=0"
            )[1],
        }
    users = of_three_genres(played)
    rows = (
        [name, f"{len(users):,}", *(f"{served(users, own, least):.1%}" for least in (1, 5))]
        for name, own in found.items()
    )
    return table(
        ["Lists", "Users of three genres", "With a mix for each", "... half of it by its artists"],
        rows,
    )


def of_three_genres(played: pd.DataFrame) -> dict[Any, list[set[str]]]:
    """The artists of each such user's playlists."""
    artists = played.groupby(["user", "session"])["artist"].agg(set).groupby("user").agg(list)
    return {
        user: own
        for user, own in artists.items()
        if len(own) == 3
        and min(map(len, own)) >= LEAST_ARTISTS
        and all(len(a & b) <= MOST_OVERLAP * min(len(a), len(b)) for a, b in combinations(own, 2))
    }


def served(users: dict[Any, list[set[str]]], listed: pd.DataFrame, least: int) -> float:
    """The share of the users with a mix for each playlist.

    A mix is for the playlist whose artists have the most of its songs, if they have the `least`.
    """
    mixes = listed.groupby(["owner", "rank"])["artist"].agg(list).groupby("owner").agg(list)

    def playlists_served(user: Any) -> set[int]:
        counts = (
            [sum(a in own for a in mix) for own in users[user]] for mix in mixes.get(user, [])
        )
        return {own.index(max(own)) for own in counts if sorted(own)[-2] < max(own) >= least}

    return float(np.mean([len(playlists_served(user)) == 3 for user in users]))


def measure_discovery() -> str:
    with _radio() as (bench, played):
        found = {
            "`--for discover`": _run(bench, "discover")[1],
            "Without its damping": _run(bench, "discover", "cohesion.damping=0.1")[1],
            "... and without `new_by`": _run(
                bench, "discover", "cohesion.damping=0.1", "personal.new_by="
            )[1],
        }
    heard, rows = set(zip(played["user"], played["artist"], strict=True)), []
    for name, listed in found.items():
        is_heard = [pair in heard for pair in zip(listed["owner"], listed["artist"], strict=True)]
        counts = Counter(listed["item"])
        top = max(counts.values()) / listed["owner"].nunique()
        rows.append([name, f"{np.mean(is_heard):.1%}", f"{len(counts):,}", f"{top:.1%}"])
    columns = ["Lists", "By an artist heard before", "Different songs", "Users with the commonest"]
    return table(columns, rows)


def measure_artist_radio() -> str:
    with _radio() as (bench, played):
        run, listed = _run(bench, "artist-radio")
    # A credit with a semicolon names several artists.
    counts = Counter(name for credit in played["artist"] for name in written_values(credit))
    artists = {name for name, count in counts.items() if count >= LEAST_PLAYS}
    searched = listed[~listed["is_fallback"]]
    pairs = zip(listed["owner"], listed["artist"].map(written_values), strict=True)
    own = pd.Series([owner in names for owner, names in pairs]).groupby(listed["owner"]).sum()
    row = [len(artists), len(artists & set(searched["owner"])), listed["owner"].nunique()]
    return table(
        [
            "Artists with five plays",
            "With a searched radio",
            "All radios",
            "Own songs",
            "Search, s",
        ],
        [[*(f"{n:,}" for n in row), f"{own.mean():.1f}", f"{run.stage('search')['seconds']:.1f}"]],
    )
