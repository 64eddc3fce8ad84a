"""`python -m benchmarks.quality` prints the tables of docs/benchmarks/quality.md."""

from typing import Any

from benchmarks.bench import fresh_bench
from benchmarks.search.instances import DATA
from benchmarks.search.section import table
from recommender.bundled import bundled

IMPORTS = [
    ("sessions", "radio/plays.csv.gz"),
    ("items", "radio/songs.csv.gz"),
    ("sessions", "movielens/ratings.csv"),
    ("sessions", "lastfm/user_artists.dat"),
]
# Films have no artist. A user rates a film, or lists an artist, once: only new items can be hits.
CASES = [
    ("song-radio", "radio", []),
    ("song-radio", "movielens", ["rules="]),
    ("personal-mix", "movielens", ["personal.new_share=1"]),
    ("personal-mix", "lastfm", ["personal.new_share=1"]),
    ("playlists", "radio", []),
]


def main() -> None:
    with fresh_bench() as bench:
        for kind, file in IMPORTS:
            bench.run("import", kind, DATA / file, "--dataset", file.partition("/")[0])
        for job, dataset, overrides in CASES:
            options = (f"--set={each}" for each in [f"source.dataset={dataset}", *overrides])
            result = bench.run("evaluate", bundled(f"jobs/{job}.toml"), *options).output
            print(f"### `{job}` on {dataset}\n")
            print(f"{result['trials']:,} trials on {result['held_out']}.\n")
            print(_scorecards(result["scorecards"]), end="\n\n", flush=True)


def _scorecards(cards: list[dict[str, Any]]) -> str:
    _, *metrics = (name for name in cards[0] if any(card[name] for card in cards))
    return table(
        ["Method", *(metric.replace("_", " ").capitalize() for metric in metrics)],
        ([card["method"], *(_figure(card[metric]) for metric in metrics)] for card in cards),
    )


def _figure(estimate: dict[str, float] | None) -> str:
    return f"{estimate['value']:.3f} ± {estimate['margin']:.3f}" if estimate else ""


if __name__ == "__main__":
    main()
