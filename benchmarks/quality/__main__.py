"""`python -m benchmarks.quality [CASE...]` prints the tables of docs/benchmarks/quality.md."""

import argparse

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA, require
from benchmarks.quality import peers
from benchmarks.quality.contest import Contest
from benchmarks.search.section import table
from recommender.estimates import Estimate
from recommender.pipeline.job.loading import load_job
from recommender.pipeline.job.settings import JobSettings
from recommender.store.source.reading import SourceData, read_source
from recommender.tuning.evaluation.judge import Answers, Judge
from recommender.tuning.evaluation.metrics import Items, ndcg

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
    *(f"continuation:{name}" for name in ("radio", "nowplaying", "diginetica", "setlists")),
    *(f"playlists:{name}" for name in ("radio", "setlists")),
]
TEST_TRIALS = 12_000
VALIDATION_TRIALS = 6_000
_COLUMNS = [
    "Method",
    "Precision",
    "Ours less this",
    "NDCG",
    "Ours less this",
    "Close pairs",
    "Backward steps",
    "Coverage",
]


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
    ruled, settings = (load_job(job, overrides=each).settings for each in ({}, {"rules": None}))
    source = read_source(bench.database, settings.source)
    test = Contest(source, settings, "test", TEST_TRIALS)
    methods = {"**`init`**": test.job(settings)}
    if ruled != settings:
        methods["with its rules"] = test.job(ruled)
    methods["without the ranker"] = test.job(settings.changed({"scores.ranker": False}))
    methods["popularity"] = test.popularity()

    validation = Contest(source, settings, "validation", VALIDATION_TRIALS)
    for name, peer in _peers(settings, has_times=_has_times(source)).items():
        if (setting := validation.best_setting(peer)) and (answers := test.peer(peer, setting)):
            decay = f", decay {setting[1]}" * (setting[1] < 1)
            methods[f"{name} ({setting[0]}{decay})"] = answers
    return f"{len(test.judge.trials):,} trials on {test.method}.\n\n{_compare(test.judge, methods)}"


def _has_times(source: SourceData) -> bool:
    return source.history is not None and source.history.sessions.times is not None


def _peers(settings: JobSettings, *, has_times: bool) -> dict[str, peers.Peer]:
    if settings.paths.per == "item":
        return peers.PER_ITEM
    if settings.paths.per == "session":
        return peers.PER_SESSION
    return peers.PER_USER_WITH_TIMES if has_times else peers.PER_USER


def _compare(judge: Judge, methods: dict[str, Answers]) -> str:
    """The first method is ours. Only the paired differences carry their intervals."""
    ours, rows = next(iter(methods.values())), []
    by_ndcg = _NdcgJudge(**vars(judge))
    for name, answers in methods.items():
        card = judge.score(name, answers, ours)
        behind = None if answers is ours else by_ndcg.gain(ours, answers)
        accuracy = [
            _value(card.precision, 4),
            _figure(card.behind_job, 4),
            _value(card.ndcg, 4),
            _figure(behind, 4),
        ]
        rows.append(
            [name, *accuracy, *map(_value, (card.close_pairs, card.backward_steps, card.coverage))]
        )
    return table(_COLUMNS, rows)


class _NdcgJudge(Judge):
    def _worth(self, items: Items, truth: frozenset[int]) -> float:
        return ndcg(items, truth, self.size - self.skipped)


def _value(estimate: Estimate | None, digits: int = 3) -> str:
    return f"{estimate.value:.{digits}f}" if estimate else ""


def _figure(estimate: Estimate | None, digits: int = 3) -> str:
    return f"{estimate.value:.{digits}f} ± {estimate.margin:.{digits}f}" if estimate else ""


if __name__ == "__main__":
    main()
