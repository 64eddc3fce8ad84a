"""Whole runs of jobs from `init --for tours`: for each hotel in Helsinki, and for visitors."""

from pathlib import Path

import pandas as pd

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table

VISITORS = 1_000
_MAIN = 'rules.where.kind=["museum", "attraction", "gallery", "place_of_worship", "library"]'
_FIGURES = """
    select count(*), count(*) filter (where is_exact), avg(ratio), min(ratio), avg(length + 1),
           count(distinct items)
    from recommender.recommended_paths where job = %s
"""


def measure() -> str:
    with fresh_bench() as bench:
        bench.run("import", "items", DATA / "helsinki/pois.csv", "--dataset=helsinki")
        helsinki = bench.folder / "helsinki.toml"
        bench.run("init", helsinki, "--dataset=helsinki", "--for=tours", as_json=False)
        bench.run("run", helsinki, "--set=paths.per=item", "--set=paths.effort=0.01")  # compiles

        visits, file = pd.read_csv(DATA / "flickr/visits-Edin.csv", sep=";"), bench.folder / "v.csv"
        visits[visits["userID"].isin(visits["userID"].unique()[:VISITORS])].to_csv(
            file, index=False
        )
        bench.run("import", "items", DATA / "flickr/POI-Edin.csv", "--dataset=edinburgh")
        edinburgh = bench.job_from_init("edinburgh", file, "tours")

        from_hotels = "paths.per=item", 'tour.start={kind="hotel"}'
        rows = [
            ["Helsinki, a day from each hotel", *_night(bench, helsinki, *from_hotels)],
            ["The same, two days", *_night(bench, helsinki, *from_hotels, "tour.days=2")],
            ["One day among its 31 main sights", *_night(bench, helsinki, *from_hotels, _MAIN)],
            ["Edinburgh, a day for each visitor", *_night(bench, edinburgh, "paths.per=user")],
        ]
    columns = [
        "Job",
        "Seconds",
        "Trips",
        "Different",
        "Mean stops",
        "Proven",
        "Mean ratio",
        "Lowest",
    ]
    return table(columns, rows)


def _night(bench: Bench, job: Path, *changes: str) -> list[str]:
    options = (f"--set={each}" for each in ("tour.date=2027-05-04", *changes))
    run = bench.run("run", job, *options, watch_others=False)
    with bench.database.snapshot() as connection:
        (figures,) = connection.execute(_FIGURES, [job.stem]).fetchall()
    count, proven, mean, lowest, stops, different = figures
    counts = f"{run.seconds:.0f}", f"{count:,}", f"{different:,}", f"{stops:.0f}", f"{proven:,}"
    return [*counts, f"{mean:.3f}", f"{lowest:.3f}"]
