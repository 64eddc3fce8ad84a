"""What a new job is for. Light enough for `--help` to import."""

from typing import Literal

Use = Literal["playlists", "radio", "mixes"]
