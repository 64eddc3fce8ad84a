"""`python -m benchmarks.sessions [NAME...]` prints the tables of docs/benchmarks/sessions.md."""

from benchmarks.bench import print_tables
from benchmarks.sessions import (
    arguments,
    autoplay,
    bans,
    latency,
    learned_latency,
    next_item,
    ordering,
)

BENCHMARKS = {
    "next-item": next_item.measure,
    "autoplay": autoplay.measure,
    "bans": bans.measure,
    "learned-latency": learned_latency.measure,
    "latency": latency.measure,
    "arguments": arguments.measure,
    "ordering": ordering.measure,
}
FILES = {
    "next-item": [*next_item.PLAYS.values(), *(f"{name}/test.csv.gz" for name in next_item.QUOTED)],
    "autoplay": autoplay.FILES,
    "learned-latency": list(next_item.PLAYS.values()),
    "latency": ["radio/plays.csv.gz"],
    "ordering": ["setlists/plays.csv.gz"],
}

if __name__ == "__main__":
    print_tables("sessions", BENCHMARKS, FILES)
