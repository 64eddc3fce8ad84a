"""What scores by position, a range of sizes and a least total cost, and what they give."""

import numpy as np
import pandas as pd

from benchmarks.bench import Bench, Measured, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table
from recommender.bundled import bundled

_DICE = "cohesion={window=5, shrink=30, min_weight=0, max_neighbours=100}"
_RADIOS = {
    "radio, 20,000 lists of 10": ("source.dataset=radio", "paths.seeds=20000"),
    "radio, 5,000 lists of 30": ("source.dataset=radio", "paths.seeds=5000", "paths.size=30"),
    "radio, 20,000 lists of 12 on Dice": (
        *("source.dataset=radio", "paths.seeds=20000", "paths.size=12"),
        *(_DICE, "rules={max_per={artist=2}}"),
    ),
    "movielens, lists of 10": ("source.dataset=films", "rules={}", "paths.fallback=false"),
}
_CURVE = (0.2, 0.9)
_FILLED = ("source.dataset=radio", "paths.size=[8, 14]", "rules.budget.duration=[2640, 2760]")
_RISING = f"scores.arc={{attribute='energy', through={list(_CURVE)}, weight=1}}"
_TRIES = 3

_PROOFS = """
select count(*), avg(ratio), avg(score) from recommender.recommended_paths
where job = %s and not is_fallback
"""
_ITEMS = """
select user_key, item, (attributes ->> 'duration')::float8, (attributes ->> 'energy')::float8
from recommender.recommended_path_items where job = 'personal-mix' order by user_key, position
"""
_STEPS = """
select count(weight) / count(*)::float8, avg(coalesce(weight, 0))
from unnest(%s::text[], %s::text[]) as step (source, target)
left join (select * from recommender.edges where job = 'personal-mix') edge using (source, target)
"""


def measure_discount() -> str:
    rows = []
    with fresh_bench() as bench:
        _import_radio(bench)
        films = DATA / "movielens/ratings.csv"
        bench.run("import", "sessions", films, "--dataset=films")
        for name, settings in _RADIOS.items():
            _run(bench, "song-radio", *settings, "paths.seeds=1")  # builds the graph, and compiles
            seconds: dict[float, list[float]] = {1: [], 0.9: []}
            ratios = {}
            for discount in [*seconds] * _TRIES:
                run = _run(bench, "song-radio", *settings, f"scores.discount={discount}")
                seconds[discount].append(run.stage("search")["seconds"])
                ratios[discount] = _proofs(bench, "song-radio")[1]
            plain, discounted = map(np.median, seconds.values())
            timings = f"{plain:.1f}", f"{discounted:.1f}", f"{discounted / plain:.2f}"
            rows.append([name, *timings, *(f"{ratio:.3f}" for ratio in ratios.values())])
    return table(["Lists", "Search, s", "Discounted", "Times", "Mean ratio", "Discounted"], rows)


def measure_rising() -> str:
    with fresh_bench() as bench:
        _import_radio(bench)
        _run(bench, "song-radio", "source.dataset=radio", "paths.seeds=1", "paths.size=[8, 9]")
        rows = []
        for name, settings in {
            "With the arc": (_RISING,),
            "With the arc, `effort = 4`": (_RISING, "paths.effort=4"),
            "Without it": (),
        }.items():
            run = _run(bench, "personal-mix", *_FILLED, *settings)
            count, ratio, score = _proofs(bench, "personal-mix")
            timings = f"{run.seconds:.0f}", f"{run.stage('search')['seconds']:.0f}"
            with bench.database.snapshot() as connection:
                columns = ["user", "item", "duration", "energy"]
                items = pd.DataFrame(connection.execute(_ITEMS).fetchall(), columns=columns)
            proofs = f"{count:,}", f"{score:.4f}", f"{ratio:.3f}"
            rows.append([name, *timings, *proofs, *_shape(bench, items)])
        by_energy = items.sort_values(["user", "energy"])
        rows.append(["Without it, then sorted by energy", *[""] * 5, *_shape(bench, by_energy)])
    head = ["Lists", "Run, s", "Search, s", "Searched", "Mean score", "Mean ratio"]
    return table([*head, "Minutes", "Off the curve", "Steps with an edge", "Mean step"], rows)


def _import_radio(bench: Bench) -> None:
    """Each playlist is a user. Durations and energies are invented, and one song in 100 is long."""
    plays, roles = DATA / "radio/plays.csv.gz", ("--user=session", "--session=session")
    bench.run("import", "sessions", plays, "--dataset=radio", *roles)
    songs = pd.read_csv(DATA / "radio/songs.csv.gz", keep_default_na=False)
    rng, count = np.random.default_rng(0), len(songs)
    stretch = np.where(rng.random(count) < 0.01, 4, 1)
    songs["duration"] = np.round(rng.lognormal(np.log(230), 0.25, count) * stretch)
    songs["energy"] = rng.beta(3, 3, count).round(2)
    songs.to_csv(bench.folder / "songs.csv", index=False)
    bench.run("import", "items", bench.folder / "songs.csv", "--dataset=radio")


def _run(bench: Bench, job: str, *settings: str) -> Measured:
    options = (f"--set={each}" for each in settings)
    return bench.run("run", bundled(f"jobs/{job}.toml"), "--force", *options, watch_others=False)


def _proofs(bench: Bench, job: str) -> tuple[int, float, float]:
    with bench.database.snapshot() as connection:
        count, ratio, score = connection.execute(_PROOFS, [job]).fetchall()[0]
    return count, ratio, score


def _shape(bench: Bench, items: pd.DataFrame) -> list[str]:
    """What a listener would notice, of searched and fallback lists alike."""
    lists = items.groupby("user")
    minutes = lists["duration"].sum() / 60
    targets = np.interp(lists.cumcount() / (lists["item"].transform("size") - 1), (0, 1), _CURVE)
    steps = items.assign(following=lists["item"].shift(-1)).dropna()
    with bench.database.snapshot() as connection:
        ends = [steps["item"].tolist(), steps["following"].tolist()]
        with_edge, weight = connection.execute(_STEPS, ends).fetchall()[0]
    return [
        f"{minutes.min():.1f} to {minutes.max():.1f}",
        f"{(items['energy'] - targets).abs().mean():.3f}",
        f"{with_edge:.0%}",
        f"{weight:.4f}",
    ]
