"""The named choices of `init`, `tune` and `evaluate`. Light enough for `--help` to import."""

from typing import Literal

Split = Literal["validation", "test"]

DEFAULT_SAMPLE = 2_000

Use = Literal[
    "playlists",
    "radio",
    "mixes",
    "continuation",
    "daily-mixes",
    "discover",
    "artist-radio",
    "next",
    "tours",
]

DEFAULT_TUNING_SECONDS = 300.0
