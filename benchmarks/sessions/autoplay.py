"""Autoplay on the radio data with and without next.spacing: repeats, hit rate and time."""

import time
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import pandas as pd

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table
from recommender.store.lists.publishing import republish
from recommender.store.server.database import Connection

HELD_OUT, SONGS, PREFIXES, GAP, TURNS = 200, 30, 15, 3, 10
FILES = ["radio/plays.csv.gz", "radio/songs.csv.gz"]
SETTINGS = {
    "Without spacing": ["--set=next.spacing=false", "--set=rules="],
    "With spacing": [
        "--set=next.spacing=true",
        f"--set=rules={{spacing={{artist={GAP}}}, distinct_by=['artist', 'title']}}",
    ],
}
Session = list[str]


def measure() -> str:
    plays, songs = (pd.read_csv(DATA / file, dtype={"item": str}) for file in FILES)
    sessions = plays.groupby("session")["item"].agg(list)
    held_out = sessions[sessions.map(len) >= SONGS].sample(HELD_OUT, random_state=0)
    as_played = [session[:SONGS] for session in held_out]
    artists = dict(zip(songs["item"], songs["artist"], strict=True))
    with fresh_bench() as bench:
        runs = _runs(bench, plays[~plays["session"].isin(held_out.index)])
        autoplays, hits = defaultdict[str, list[Session]](list), defaultdict[str, list[int]](list)
        times = defaultdict[tuple[str, int], list[float]](list)
        with bench.database.autocommit() as connection:
            for turn in range(TURNS):  # so that a busy spell hits both alike
                for name, run_id in runs.items():
                    republish(bench.database, "radio", run_id)
                    one, twenty = (_caller(connection, n, times[name, n]) for n in (1, 20))
                    for session in as_played[turn::TURNS]:
                        autoplays[name].append(_autoplay(one, session[0]))
                        hits[name] += _ranks(twenty, session)

    rows, base = [], next(iter(runs))
    for name in runs:
        ranks = np.array(hits[name])
        medians = [[np.median(times[each, n]) for each in (name, base)] for n in (1, 20)]
        rows.append(
            [
                name,
                *_variety(autoplays[name], artists),
                f"{np.mean(ranks == 1):.1%} / {np.mean(ranks > 0):.1%}",
                *(f"{own / other:.2f} ({own:.1f} ms)" for own, other in medians),
            ]
        )
    rows.append(["The stations themselves", *_variety(as_played, artists), "", "", ""])
    variety = ["Same artist as the last", f"As one of the last {GAP}", f"Artists in {SONGS} songs"]
    figures = table(["", *variety, "Hit rate at 1 / 20", "Time, `n` = 1", "Time, `n` = 20"], rows)
    samples = (
        f"{name}: " + "; ".join(artists[key] for key in autoplays[name][number][:12])
        for number in range(8)
        for name in runs
    )
    return "\n\n".join([figures, *samples])


def _runs(bench: Bench, plays: pd.DataFrame) -> dict[str, int]:
    plays.to_csv(bench.folder / "plays.csv", index=False)
    bench.run("import", "items", DATA / FILES[1], "--dataset=radio")
    job = bench.job_from_init("radio", bench.folder / "plays.csv", "next")
    return {name: bench.run("run", job, *sets).output["id"] for name, sets in SETTINGS.items()}


def _caller(connection: Connection, n: int, times: list[float]) -> Callable[[Session], Session]:
    def call(played: Session) -> Session:
        started = time.perf_counter()
        query = "select item from recommender.next_items('radio', %s, %s)"
        rows = connection.execute(query, [played, n]).fetchall()
        times.append(1_000 * (time.perf_counter() - started))
        return [item for (item,) in rows]

    return call


def _autoplay(call: Callable[[Session], Session], first: str) -> Session:
    played = [first]
    for _ in range(SONGS - 1):
        played += call(played)
    return played


def _ranks(call: Callable[[Session], Session], session: Session) -> list[int]:
    """Of the song that came next after each of the last prefixes, or 0."""
    answers = ((call(session[:place]), session[place]) for place in range(SONGS - PREFIXES, SONGS))
    return [answer.index(truth) + 1 if truth in answer else 0 for answer, truth in answers]


def _variety(sessions: list[Session], artists: dict[str, str]) -> list[str]:
    names = [[artists[key] for key in session] for session in sessions]
    shares = (
        np.mean([own[p] in own[max(p - gap, 0) : p] for own in names for p in range(1, len(own))])
        for gap in (1, GAP)
    )
    return [*(f"{share:.1%}" for share in shares), f"{np.mean([len(set(n)) for n in names]):.1f}"]
