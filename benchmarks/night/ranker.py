"""What the ranker adds to a night, and how that grows with the data."""

from pathlib import Path

import pandas as pd

from benchmarks.bench import Bench, Measured, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table

_STAGES = ("read", "graph", "search", "publish")
_COLUMNS = ["Lists", "Scored by", *_STAGES, "Total", "CPU", "Peak GB"]
PLAYLISTS = 3_000


def measure_night() -> str:
    """Each run has a job of its own, so that it builds and stores its graph."""
    with fresh_bench() as bench:
        bench.run("import", "items", DATA / "radio/songs.csv.gz", "--dataset=radio")
        job = bench.job_from_init("radio", DATA / "radio/plays.csv.gz", "radio")
        _run(bench, job, "warm-up", "--set=paths.seeds=1")
        runs = [
            _run(bench, job, f"ranker-{on}", f"--set=scores.ranker={on}")
            for on in ("false", "true")
        ]
    rows, ratio = map(_row, runs), runs[1].seconds / runs[0].seconds
    return f"{table(_COLUMNS, rows)}\n\nThe ranker's night took {ratio:.2f}x as long."


def measure_growth() -> str:
    _continued(PLAYLISTS // 5)  # compiles
    once, tenfold = _continued(PLAYLISTS), _continued(10 * PLAYLISTS)
    rows = [["1x", *_row(once)], ["10x", *_row(tenfold)]]
    return (
        f"{table(['Data', *_COLUMNS], rows)}\n\n10x the data took"
        f" {tenfold.seconds / once.seconds:.1f}x the time,"
        f" {tenfold.cpu_seconds / once.cpu_seconds:.1f}x the CPU time and"
        f" {tenfold.gigabytes / once.gigabytes:.1f}x the memory."
    )


def _continued(count: int) -> Measured:
    """So many of radio's playlists, which repeat when they run out.

    Generated ones would not do: the ranker finds nothing to learn in them, and is not used.
    """
    rows = pd.read_csv(DATA / "radio/plays.csv.gz")
    numbers, keys = pd.factorize(rows["session"])
    copies = pd.concat(rows.assign(session=numbers + first) for first in range(0, count, len(keys)))
    with fresh_bench() as bench:
        copies[copies["session"] < count].to_csv(plays := bench.folder / "plays.csv", index=False)
        bench.run("import", "items", DATA / "radio/songs.csv.gz", "--dataset=radio")
        return bench.run("run", bench.job_from_init("radio", plays, "continuation"))


def _run(bench: Bench, job: Path, name: str, *options: str) -> Measured:
    copy = job.with_stem(name)
    copy.write_text(job.read_text())
    return bench.run("run", copy, *options)


def _row(run: Measured) -> list[str]:
    is_ranked = "ranker_hits" in run.stage("search")["counts"] and not any(
        note.startswith("Plain closeness") for note in run.output["notes"]
    )
    seconds = [*(run.stage(stage)["seconds"] for stage in _STAGES), run.seconds, run.cpu_seconds]
    return [
        f"{run.output['list_count']:,}",
        "the ranker" if is_ranked else "closeness",
        *(f"{each:.1f}" for each in seconds),
        f"{run.gigabytes:.1f}",
    ]
