"""What each measure's graph costs: on radio, and on generated playlists at 1x and 10x its size."""

from pathlib import Path

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.night.synthetic import RADIO, write_playlists
from benchmarks.search.section import table

# The search is the cheapest there is, and reads through the indexes, so the graph is the peak.
_JOB = """
source.dataset = "plays"
paths = {{ length = 1, algorithm = "heavypath" }}
cohesion = {{ min_weight = 0, {cohesion} }}
"""
_GRAPHS = {
    "Dice, window 10, support 2, 100 neighbours": "window = 10, shrink = 50, max_neighbours = 100",
    "`transition`, window 20, support 1, 40 neighbours": (
        'measure = "transition", min_support = 1, shrink = 20, max_neighbours = 40'
    ),
    "`slim`, support 2, 100 neighbours": 'measure = "slim", shrink = 100',
}


def measure() -> str:
    rows = []
    for name, times in {"radio": 0, "1x": 1, "10x": 10}.items():
        with fresh_bench() as bench:
            plays = bench.folder / "plays.csv" if times else DATA / "radio/plays.csv.gz"
            if times:
                write_playlists(plays, RADIO.times(times))
            rows += [[name, *row] for row in _graphs(bench, plays)]
    return table(["Data", "Graph", "Edges", "Seconds", "Peak GB"], rows)


def _graphs(bench: Bench, plays: Path) -> list[list[str]]:
    tiny, rows = bench.folder / "tiny.csv", []
    tiny.write_text("session,item\n1,a\n1,b\n2,a\n2,b\n")
    bench.run("import", "sessions", tiny, "--dataset=tiny")
    bench.run("import", "sessions", plays, "--dataset=plays")
    for name, cohesion in _GRAPHS.items():
        job = bench.folder / "job.toml"
        job.write_text(_JOB.format(cohesion=cohesion))
        bench.run("run", job, "--set=source.dataset=tiny")  # compiles
        run = bench.run("run", job)
        graph = run.stage("graph")
        figures = f"{graph['counts']['edges']:,}", f"{graph['seconds']:.1f}", f"{run.gigabytes:.2f}"
        rows.append([name, *figures])
    return rows
