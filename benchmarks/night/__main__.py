"""`python -m benchmarks.night [NAME...]` prints the tables of docs/benchmarks/night.md."""

from benchmarks.bench import print_tables
from benchmarks.night import (
    graph_stage,
    look_ups,
    measures,
    per_item,
    ranker,
    released,
    scale,
    self_join,
    wider_model,
)

BENCHMARKS = {
    "self-join": self_join.measure,
    "graph-stage": graph_stage.measure,
    "measures": measures.measure,
    "per-item": per_item.measure,
    "discount": wider_model.measure_discount,
    "rising": wider_model.measure_rising,
    "ranker": ranker.measure_night,
    "ranker-growth": ranker.measure_growth,
    "released": released.measure,
    "growth": scale.measure_growth,
    "million": scale.measure_million,
    "look-ups": look_ups.measure,
}
FILES = {
    "self-join": ["radio/plays.csv.gz"],
    "graph-stage": ["radio/plays.csv.gz"],
    "measures": ["radio/plays.csv.gz"],
    "per-item": ["radio/plays.csv.gz", "radio/songs.csv.gz"],
    "discount": ["radio/plays.csv.gz", "radio/songs.csv.gz", "movielens/ratings.csv"],
    "rising": ["radio/plays.csv.gz", "radio/songs.csv.gz"],
    "ranker": ["radio/plays.csv.gz", "radio/songs.csv.gz"],
    "ranker-growth": ["radio/plays.csv.gz", "radio/songs.csv.gz"],
    "released": ["radio/plays.csv.gz", "radio/songs.csv.gz"],
}


if __name__ == "__main__":
    print_tables("night", BENCHMARKS, FILES)
