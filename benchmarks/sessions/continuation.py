"""`per = "session"` from the first half of held-out sessions, by `evaluate`."""

from pathlib import Path
from typing import Any

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table

PLAYS = {"radio": "radio/plays.csv.gz", "nowplaying": "nowplaying/train.csv.gz"}
DECAYS = (1, 0.9, 0.7)
METHODS = ("job", "the last item's list", "nearest neighbours", "sequential rules", "popularity")


def measure() -> str:
    rows = []
    for name, file in PLAYS.items():
        with fresh_bench() as bench:
            job = bench.job_from_init(name, DATA / file, "radio")

            def cards(split: str, decay: float, bench: Bench = bench, job: Path = job) -> Any:
                changes = ("--set=paths.per=session", f"--set=personal.decay={decay}")
                found = bench.run("evaluate", job, f"--split={split}", *changes).output
                return {card["method"]: card for card in found["scorecards"]}

            decay = max(
                DECAYS, key=lambda each: cards("validation", each)["job"]["precision"]["value"]
            )
            tested = cards("test", decay)
        lead = tested["the last item's list"]["behind_job"]
        figures = [f"{tested[method]['precision']['value']:.3f}" for method in METHODS]
        rows.append([name, f"{decay:g}", *figures, f"{lead['value']:.3f} ± {lead['margin']:.3f}"])
    others = (method.capitalize() for method in METHODS[1:])
    return table(
        ["Data", "`decay`", "Continuation", *others, "Lead over the last item's list"], rows
    )
