"""Small searches, the graph stage and ruled playlists on radio, beside the released commit."""

from contextlib import ExitStack

import numpy as np

from benchmarks.bench import Bench, Measured, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table

_LISTS = """
select concat(seed_item, user_key, ' ', rank), score, ratio, is_exact
from recommender.recommended_paths where job = %s
"""
# The released job files, and what is changed in them. Each builds a new graph, as at night.
_SMALL_SEARCHES = {
    "20,000 songs, lists of 10": ("song-radio", "paths.seeds=20000"),
    "5,000 songs, lists of 30": (
        "song-radio",
        "paths.seeds=5000",
        "paths.size=30",
        "cohesion.shrink=51",
    ),
    "11,093 users, lists of 10": ("personal-mix",),
}
_SMALL_COLUMNS = (
    "For",
    "Search, s",
    "Speed-up",
    "Graph, s",
    "Lists",
    "Score",
    "Mean ratio",
    "Proven",
)
_HALF = "select session_id as session, position, item from recommender.session_items where "
_RULED = {
    "`min`": (),
    "`min`, every other playlist": (
        "source.dataset=",
        f"source.sessions_query={_HALF}mod(session_id, 2) = 0",
        "source.items_query=select item, title, attributes ->> 'artist' as artist"
        " from recommender.items",
    ),
    "`sum`": ("paths.aggregate=sum",),
    "`product`": ("paths.aggregate=product",),
    "`product`, directed": ("paths.aggregate=product", "cohesion.directed=true"),
}
_COSINE = (
    "nightly",
    "cohesion={measure='cosine', min_weight=0, max_neighbours=100}",
    "paths.length=1",
)


def measure() -> str:
    with ExitStack() as stack:
        old, new = benches = [
            stack.enter_context(fresh_bench(released=each)) for each in (True, False)
        ]

        def run(bench: Bench, job: str, *changes: str) -> tuple[Measured, dict[str, list[float]]]:
            options = [f"--set={change}" for change in ("source.dataset=radio", *changes)]
            file = old.code / "jobs" / f"{job}.toml"
            measured = bench.run("run", file, "--force", *options, watch_others=False)
            with bench.database.snapshot() as connection:
                rows = connection.execute(_LISTS, [job])
                return measured, {owner: figures for owner, *figures in rows}

        for bench in benches:
            plays = DATA / "radio/plays.csv.gz"
            bench.run(
                "import",
                "sessions",
                plays,
                "--dataset=radio",
                "--user=session",
                "--session=session",
            )
            bench.run("import", "items", DATA / "radio/songs.csv.gz", "--dataset=radio")
            run(bench, "song-radio", "paths.seeds=1", "cohesion.shrink=49")  # compiles
        run(new, *_COSINE, "cohesion.min_support=50")

        small = []
        for name, job in _SMALL_SEARCHES.items():
            (before, theirs), (after, ours) = (run(bench, *job) for bench in benches)
            both = [(theirs[owner][0], ours[owner][0]) for owner in theirs.keys() & ours.keys()]
            means = [np.mean(list(each.values()), axis=0) for each in (theirs, ours)]
            small.append(
                [
                    name,
                    *_seconds(before, after, "search"),
                    _seconds(before, after, "graph")[0],
                    f"{len(theirs):,} → {len(ours):,}",
                    f"{np.mean([score / was for was, score in both]):.2%}",
                    " → ".join(f"{each[1]:.3f}" for each in means),
                    " → ".join(f"{each[2]:.0%}" for each in means),
                ]
            )
        before, after = (run(bench, *_COSINE)[0] for bench in benches)
        graph = [f"{after.stage('graph')['counts']['edges']:,}", *_seconds(before, after, "graph")]
        ruled = []
        for name, changes in _RULED.items():
            results = [run(bench, "playlists", *changes)[1] for bench in benches]
            ratios = [[ratio for _, ratio, _ in each.values()] for each in results]
            spreads = [f"{min(e):.3f}, {np.median(e):.3f}, {max(e):.3f}" for e in ratios]
            ruled.append([name, *spreads])
    return "\n\n".join(
        [
            table(_SMALL_COLUMNS, small),
            table(["Edges", "Graph stage, s", "Speed-up"], [graph]),
            table(["Aggregate", "Released", "Now"], ruled),
        ]
    )


def _seconds(before: Measured, after: Measured, stage: str) -> tuple[str, str]:
    was, now = (each.stage(stage)["seconds"] for each in (before, after))
    return f"{was:.1f} → {now:.1f}", f"{was / now:.1f}"
