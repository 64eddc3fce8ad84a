"""The whole night on generated playlists: as radio, ten times that, and a million."""

from benchmarks.bench import fresh_bench
from benchmarks.night.synthetic import MILLION_PLAYLISTS, RADIO, Shape, write_playlists
from benchmarks.search.section import table

# One list per seed, so that the search too grows with the data, and never idles to a time limit.
_JOB = """
[source]
dataset = "generated"
[cohesion]
{cohesion}
[paths]
size = 10
per = "item"
seeds = {seeds}
"""
_STAGES = ("read", "graph", "search", "publish")
_COLUMNS = ["Data", "Plays", "Items", "Edges", "Lists", "import", *_STAGES, "Total", "Peak GB"]


def measure_growth() -> str:
    _night("warm-up", RADIO, "min_support = 5", seeds=1)
    once, small = _night("1x", RADIO, "min_support = 5", seeds=2_000)
    tenfold, large = _night("10x", RADIO.times(10), "min_support = 5", seeds=20_000)
    return f"{table(_COLUMNS, [small, large])}\n\n10x the data took {tenfold / once:.1f}x the time."


def measure_million() -> str:
    cohesion = "max_neighbours = 100\nmin_weight = 0"  # so that the cap is what limits the graph
    _, row = _night("A million playlists", MILLION_PLAYLISTS, cohesion, seeds=20_000)
    return table(_COLUMNS, [row])


def _night(name: str, shape: Shape, cohesion: str, seeds: int) -> tuple[float, list[str]]:
    with fresh_bench() as bench:
        plays, job = bench.folder / "plays.csv", bench.folder / "night.toml"
        write_playlists(plays, shape)
        job.write_text(_JOB.format(cohesion=cohesion, seeds=seeds))
        imported = bench.run("import", "sessions", plays, "--dataset=generated")
        run = bench.run("run", job)
    total = imported.seconds + run.seconds
    graph = run.stage("graph")["counts"]
    counts = [
        imported.output["rows_read"],
        graph["items"],
        graph["edges"],
        run.output["list_count"],
    ]
    seconds = [imported.seconds, *(run.stage(stage)["seconds"] for stage in _STAGES), total]
    peak = max(imported.gigabytes, run.gigabytes)
    return total, [name, *(f"{n:,}" for n in counts), *(f"{s:.1f}" for s in seconds), f"{peak:.1f}"]
