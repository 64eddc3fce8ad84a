"""Which plays were skips: those that were short, or that the file marks."""

import numpy as np
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import Mask, matches, null_where
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.numbers import NUMBER, Numbers

_YES = r"(?i)true|t|yes|y|1|1\.0|wahr|vrai|verdadero"
_THOUSANDS = r"[1-9]\d{0,2}([.,]\d{3})+"


class Skips:
    """With `--min-played`, the length alone decides wherever the file gives it."""

    def __init__(self, rows: Rows, options: ReadOptions) -> None:
        self._options = options
        self._mark = names.find(rows.guessable, names.SKIPPED)
        self._milliseconds = names.find(rows.guessable, names.MILLISECONDS_PLAYED)
        self._length = self._milliseconds or names.find(rows.guessable, names.SECONDS_PLAYED)
        self._numbers = Numbers(self._length or "", options.decimal)
        if options.min_played and not self._length:
            rows.log.note("No column says how long a track played, so --min-played does nothing.")

    def find(self, rows: Rows) -> Mask:
        marked = np.zeros(len(rows), bool)
        if self._options.keep_skips:
            return marked
        if self._mark:
            marked = matches(rows.text(self._mark), _YES)
        if not self._length:
            return marked
        text = rows.text(self._length)
        if self._milliseconds:  # nobody writes them with three decimals
            digits = pc.replace_substring_regex(text, "[.,]", "")
            text = pc.if_else(matches(text, _THOUSANDS), digits, text)
        is_number = matches(text, NUMBER)
        if not is_number.any() and text.null_count < len(text):
            rows.log.note(f"{self._length} holds no plain numbers, so it shows no skips.")
        lengths = self._numbers.read(rows, null_where(text, ~is_number))
        is_short = lengths / (1000 if self._milliseconds else 1) < self._options.least_seconds
        return is_short | (marked & (np.isnan(lengths) | (not self._options.min_played)))
