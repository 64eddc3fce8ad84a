"""The named choices of an evaluation. Light enough for `--help` to import."""

from typing import Literal

Split = Literal["validation", "test"]

DEFAULT_SAMPLE = 2_000
