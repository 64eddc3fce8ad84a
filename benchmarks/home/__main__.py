"""`python -m benchmarks.home [NAME...]` prints the tables of docs/benchmarks/home-page.md."""

from benchmarks.bench import print_tables
from benchmarks.home import cost, nights, radio_users

BENCHMARKS = {
    "nights": nights.measure,
    "daily-mixes": radio_users.measure_mixes,
    "discover": radio_users.measure_discovery,
    "artist-radio": radio_users.measure_artist_radio,
    "cost": cost.measure,
}
_RADIO = ["radio/plays.csv.gz", "radio/songs.csv.gz"]
FILES = dict.fromkeys(["daily-mixes", "discover", "artist-radio"], _RADIO) | {
    "nights": [f"{name}/{file}" for name, file in nights.PLAYS.items()]
}

if __name__ == "__main__":
    print_tables("home", BENCHMARKS, FILES)
