"""`python -m benchmarks.library [NAME...]` prints the tables of docs/benchmarks/library.md."""

from benchmarks.bench import print_tables
from benchmarks.library import matching, scanning

BENCHMARKS = {"matching": matching.measure, "scanning": scanning.measure}
FILES = {name: ["radio/songs.csv.gz", "radio/plays.csv.gz"] for name in BENCHMARKS}

if __name__ == "__main__":
    print_tables("library", BENCHMARKS, FILES)
