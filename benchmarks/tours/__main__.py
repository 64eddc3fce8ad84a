"""`python -m benchmarks.tours [NAME...]` prints the tables of docs/benchmarks/tours.md."""

from benchmarks.bench import print_tables
from benchmarks.tours import nights, rewards, trajectories

BENCHMARKS = {
    "rewards": rewards.measure_ours,
    "peers": rewards.measure_peers,
    "trajectories": trajectories.measure,
    "nights": nights.measure,
}
FILES = {
    "rewards": ["tours/reference.csv"],
    "peers": ["tours/reference.csv"],
    "trajectories": ["trajectories/published.csv"],
    "nights": ["helsinki/pois.csv", "flickr/POI-Edin.csv", "flickr/visits-Edin.csv"],
}

if __name__ == "__main__":
    print_tables("tours", BENCHMARKS, FILES)
