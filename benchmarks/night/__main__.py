"""`python -m benchmarks.night [NAME...]` prints the tables of docs/benchmarks/night.md."""

import argparse

from benchmarks.data import require
from benchmarks.night import look_ups, measures, per_item, scale, self_join

BENCHMARKS = {
    "self-join": self_join.measure,
    "measures": measures.measure,
    "per-item": per_item.measure,
    "growth": scale.measure_growth,
    "million": scale.measure_million,
    "look-ups": look_ups.measure,
}
FILES = {
    "self-join": ["radio/plays.csv.gz"],
    "measures": ["radio/plays.csv.gz"],
    "per-item": ["radio/plays.csv.gz", "radio/songs.csv.gz"],
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.night", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {min(unknown)!r}")
    require(file for name in names for file in FILES.get(name, []))
    for name in names:
        print(f"## {name}\n\n{BENCHMARKS[name]()}\n", flush=True)


if __name__ == "__main__":
    main()
