"""The whole night on generated playlists: as radio, ten times that, and a million."""

from benchmarks.bench import fresh_bench
from benchmarks.night.synthetic import MILLION_PLAYLISTS, RADIO, Shape, write_playlists, write_songs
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
{seeds}
"""
_SONG_RULES = """
[rules]
max_per = { artist = 2 }
distinct_by = ["artist", "title"]
"""
_STAGES = ("read", "graph", "search", "publish")
_COLUMNS = ["Data", "Plays", "Items", "Edges", "Lists", "import", *_STAGES, "Total", "Peak GB"]


def measure_growth() -> str:
    _night("warm-up", RADIO, "min_support = 5", seeds=1)
    once, small = _night("1x", RADIO, "min_support = 5", seeds=2_000)
    tenfold, large = _night("10x", RADIO.times(10), "min_support = 5", seeds=20_000)
    return f"{table(_COLUMNS, [small, large])}\n\n10x the data took {tenfold / once:.1f}x the time."


def measure_million() -> str:
    _night("warm-up", RADIO, "max_neighbours = 100", seeds=1)
    cohesion = "max_neighbours = 100\nmin_weight = 0"  # so that the cap is what limits the graph
    _, row = _night(
        "A million playlists", MILLION_PLAYLISTS, cohesion, seeds=None, rules=_SONG_RULES
    )
    return table(_COLUMNS, [row])


def _night(
    name: str, shape: Shape, cohesion: str, seeds: int | None, rules: str = ""
) -> tuple[float, list[str]]:
    """Rules need titles and artists, so with them a file of songs is imported too."""
    with fresh_bench() as bench:
        plays, songs, job = (bench.folder / name for name in ("plays.csv", "songs.csv", "job.toml"))
        played = write_playlists(plays, shape)
        job.write_text(
            _JOB.format(cohesion=cohesion, seeds=f"seeds = {seeds}" if seeds else "") + rules
        )
        imports = [bench.run("import", "sessions", plays, "--dataset=generated")]
        if rules:
            write_songs(songs, played, shape)
            imports.append(bench.run("import", "items", songs, "--dataset=generated"))
        run = bench.run("run", job)
    importing = sum(each.seconds for each in imports)
    total = importing + run.seconds
    graph = run.stage("graph")["counts"]
    counts = [
        imports[0].output["rows_read"],
        graph["items"],
        graph["edges"],
        run.output["list_count"],
    ]
    seconds = [importing, *(run.stage(stage)["seconds"] for stage in _STAGES), total]
    peak = max(each.gigabytes for each in [*imports, run])
    return total, [name, *(f"{n:,}" for n in counts), *(f"{s:.1f}" for s in seconds), f"{peak:.1f}"]
