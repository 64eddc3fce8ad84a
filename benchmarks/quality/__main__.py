"""`python -m benchmarks.quality [CASE...]` prints the tables of docs/benchmarks/quality.md."""

import argparse
from typing import Any

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA, require
from benchmarks.quality import peers
from benchmarks.quality.contest import Contest
from benchmarks.search.section import table
from recommender.estimates import Estimate
from recommender.pipeline.job.loading import load_job, make_job
from recommender.pipeline.job.settings import JobSettings
from recommender.store.source.reading import SourceData, read_source
from recommender.tuning.evaluation.judge import Scorecard

FILES = {
    "radio": {"sessions": ["plays.csv.gz"], "items": ["songs.csv.gz"]},
    "nowplaying": {"sessions": ["train.csv.gz", "test.csv.gz"]},
    "diginetica": {"sessions": ["train.csv.gz", "test.csv.gz"]},
    "movielens": {"sessions": ["ratings.csv"], "items": ["movies.csv"]},
    "setlists": {"sessions": ["plays.csv.gz"]},
    "lastfm": {"sessions": ["user_artists.dat"], "items": ["artists.dat"]},
}
CASES = [
    *(f"radio:{name}" for name in ("radio", "nowplaying", "diginetica", "movielens", "setlists")),
    *(f"mixes:{name}" for name in ("movielens", "lastfm")),
    *(f"playlists:{name}" for name in ("radio", "setlists")),
]
# Plain Dice, at settings that were chosen on the validation splits of radio, movielens and lastfm.
_DICE: dict[str, Any] = {"min_weight": 0, "max_neighbours": 100}
DICE_JOBS: dict[str, dict[str, Any]] = {
    "radio": {
        "cohesion": _DICE | {"window": 10, "shrink": 50},
        "paths": {"size": 10, "per": "item"},
    },
    "mixes": {
        "cohesion": _DICE | {"shrink": 20},
        "paths": {"size": 10, "per": "user"},
        "scores": {"closeness": 10},
        "personal": {"new_share": 1},
    },
}
TEST_TRIALS = 12_000
VALIDATION_TRIALS = 6_000  # as many as `tune` takes
_METRICS = (
    "precision",
    "behind_job",
    "recall",
    "ndcg",
    "served",
    "close_pairs",
    "backward_steps",
    "coverage",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.quality", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    cases = parser.parse_args().cases or CASES
    if unknown := set(cases) - set(CASES):
        parser.error(f"there is no case {min(unknown)!r}")
    datasets = [case.split(":")[1] for case in cases]
    require(f"{name}/{f}" for name in datasets for files in FILES[name].values() for f in files)
    for case in cases:
        use, dataset = case.split(":")
        with fresh_bench() as bench:
            for kind, files in FILES[dataset].items():
                bench.run(
                    "import", kind, *(DATA / dataset / f for f in files), "--dataset", dataset
                )
            measure = _playlists if use == "playlists" else _contest
            print(f"### `--for {use}` on {dataset}\n\n{measure(bench, use, dataset)}\n", flush=True)


def _playlists(bench: Bench, use: str, dataset: str) -> str:
    job = bench.folder / "job.toml"
    bench.run("init", job, "--dataset", dataset, "--for", use, as_json=False)
    *_, own = bench.run("evaluate", job, "--sample=100").output["scorecards"]
    figures = {name: Estimate(**own[name]) for name in ("close_pairs", "backward_steps")}
    paths = load_job(job).settings.paths
    return table(
        ["Lists", "Size", "Close pairs", "Backward steps"],
        [[str(paths.top_k), str(paths.size), *map(_figure, figures.values())]],
    )


def _contest(bench: Bench, use: str, dataset: str) -> str:
    job = bench.folder / "job.toml"
    bench.run("init", job, "--dataset", dataset, "--for", use, as_json=False)
    untuned = load_job(job, overrides={"rules": None}).settings
    changes = bench.run("tune", job, "--write").output["changes"]
    ruled, settings = (load_job(job, overrides=each).settings for each in ({}, {"rules": None}))
    dice = make_job("dice", DICE_JOBS[use] | {"source": {"dataset": dataset}}, None, origin="")

    source = read_source(bench.database, settings.source)
    test = Contest(source, settings, "test", TEST_TRIALS)
    ours = test.job(settings)
    methods = {"`init`, `tune`": ours, "`init` alone": test.job(untuned)}
    if ruled != settings and (under_rules := test.job(ruled)) != ours:
        methods["`init`, `tune`, with its rules"] = under_rules
    methods["Dice job"] = test.job(dice.settings)
    methods |= test.baselines(is_ordered=settings.paths.per == "item" or _has_times(source))

    validation, chosen = Contest(source, settings, "validation", VALIDATION_TRIALS), []
    for name, peer in _peers(settings, has_times=_has_times(source)).items():
        if (setting := validation.best_setting(peer)) and (answers := test.peer(peer, setting)):
            methods[name] = answers
            chosen.append(f"{name}: {setting[0]}" + f", decay {setting[1]}" * (setting[1] < 1))

    cards = [test.judge.score(name, answers, ours) for name, answers in methods.items()]
    tuned = ", ".join(f"`{key} = {each['after']}`" for key, each in changes.items()) or "nothing"
    return (
        f"{len(test.judge.trials):,} trials on {test.method}. `tune` set {tuned}.\n"
        f"{'. '.join(chosen)}.\n\n{_scorecards(cards)}"
    )


def _has_times(source: SourceData) -> bool:
    return source.history is not None and source.history.sessions.times is not None


def _peers(settings: JobSettings, *, has_times: bool) -> dict[str, peers.Peer]:
    if settings.paths.per == "item":
        return peers.PER_ITEM
    return peers.PER_USER_WITH_TIMES if has_times else peers.PER_USER


def _scorecards(cards: list[Scorecard]) -> str:
    """Only the figures that decide a comparison carry their intervals."""

    def cell(card: Scorecard, metric: str) -> str:
        estimate = getattr(card, metric)
        if metric in ("precision", "behind_job"):
            return _figure(estimate, 4)
        return _figure(estimate) if metric == "close_pairs" else f"{estimate.value:.3f}"

    return table(
        ["Method", *(m.replace("_", " ").capitalize().replace("Ndcg", "NDCG") for m in _METRICS)],
        ([card.method, *(cell(card, metric) for metric in _METRICS)] for card in cards),
    )


def _figure(estimate: Estimate | None, digits: int = 3) -> str:
    return f"{estimate.value:.{digits}f} ± {estimate.margin:.{digits}f}" if estimate else ""


if __name__ == "__main__":
    main()
