"""`python -m benchmarks.sessions [NAME...]` prints the tables of docs/benchmarks/sessions.md."""

from benchmarks.bench import print_tables
from benchmarks.sessions import arguments, continuation, latency, next_item, ordering

BENCHMARKS = {
    "next-item": next_item.measure,
    "latency": latency.measure,
    "arguments": arguments.measure,
    "continuation": continuation.measure,
    "ordering": ordering.measure,
}
FILES = {
    "next-item": [
        f"{name}/{part}.csv.gz" for name in next_item.QUOTED for part in ("train", "test")
    ],
    "latency": ["radio/plays.csv.gz"],
    "continuation": list(continuation.PLAYS.values()),
    "ordering": ["setlists/plays.csv.gz"],
}

if __name__ == "__main__":
    print_tables("sessions", BENCHMARKS, FILES)
