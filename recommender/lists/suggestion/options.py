"""The named choices of `init` and `tune`. Light enough for `--help` to import."""

from typing import Literal

Use = Literal["playlists", "radio", "mixes"]

DEFAULT_TUNING_SECONDS = 300.0
