"""Lists of ten for radio's 20,000 most played songs: locally, and on one and two Dask workers."""

import logging

from distributed import LocalCluster

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table
from recommender.bundled import bundled

_SUMMARY = """
select count(*), avg(is_exact::integer), avg(ratio),
       md5(string_agg(concat(seed_item, items, score, bound), '' order by seed_item, rank))
from recommender.recommended_paths
"""


def measure() -> str:
    with fresh_bench() as bench:
        bench.run("import", "sessions", DATA / "radio/plays.csv.gz", "--dataset=radio")
        bench.run("import", "items", DATA / "radio/songs.csv.gz", "--dataset=radio")
        _search(bench, "--set=paths.seeds=1")  # builds the graph and compiles the search
        results = {"Local, two cores": _search(bench)}
        for name, count in {"One Dask worker": 1, "Two Dask workers": 2}.items():
            with LocalCluster(
                n_workers=count,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                silence_logs=logging.CRITICAL,
            ) as cluster:
                results[name] = _search(bench, f"--cluster={cluster.scheduler_address}")

    one_worker = results["One Dask worker"][0]
    local_rows = results["Local, two cores"][2]
    return table(
        ["Where", "Search, s", "Speed-up", "Lists", "Proven optimal", "Mean ratio", "Same rows"],
        [
            [
                name,
                f"{seconds:.1f}",
                f"{one_worker / seconds:.2f}",
                *summary,
                str(rows == local_rows),
            ]
            for name, (seconds, summary, rows) in results.items()
        ],
    )


def _search(bench: Bench, *options: str) -> tuple[float, list[str], str]:
    settings = ["--set=source.dataset=radio", "--set=paths.seeds=20000", *options]
    run = bench.run("run", bundled("jobs/song-radio.toml"), *settings)
    with bench.database.snapshot() as connection:
        count, exact, ratio, digest = connection.execute(_SUMMARY).fetchall()[0]
    return run.stage("search")["seconds"], [f"{count:,}", f"{exact:.1%}", f"{ratio:.3f}"], digest
