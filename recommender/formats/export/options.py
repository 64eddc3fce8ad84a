"""The export formats' names, apart from their writers so that `--help` stays quick."""

from typing import Literal

ExportFormat = Literal["csv", "json", "m3u8", "xspf", "geojson"]
