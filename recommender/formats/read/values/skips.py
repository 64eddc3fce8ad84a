"""Which rows were no real listening: skips, private sessions, and plays that were logged twice."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import Mask, map_where, matches, null_where, to_mask
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.numbers import NUMBER, Floats, Numbers

YES = r"(?i)true|t|yes|y|1|1\.0|wahr|vrai|verdadero"
_PRIVATE = ("incognitomode", "incognito", "privatesession")
_THOUSANDS = r"[1-9]\d{0,2}([.,]\d{3})+"
_CLOCK = r"\d{1,4}(:[0-5]\d){1,2}"
_DUPLICATE_SECONDS = 10


class Skips:
    """The length played decides. A mark counts only where the row gives no length."""

    def __init__(self, rows: Rows, options: ReadOptions) -> None:
        self._options = options
        self._mark = names.find(rows.guessable, names.SKIPPED)
        self._milliseconds = names.find(rows.guessable, names.MILLISECONDS_PLAYED)
        self._length = self._milliseconds or names.find(rows.guessable, names.SECONDS_PLAYED)
        self._numbers = Numbers(self._length or "", options.decimal)
        if options.min_played and not self._length:
            rows.log.note("No column says how long a track played, so --min-played does nothing.")

    def leave_out(self, rows: Rows) -> tuple[Floats, Mask]:
        """Returns the seconds that each row played, or NaN, and which rows it left out.

        With --keep-skips the seconds are not read.
        """
        if self._options.keep_skips or not self._length:
            seconds = np.full(len(rows), np.nan)
        else:
            seconds = self._seconds(rows, rows.text(self._length))
        is_skip = seconds < self._options.least_seconds
        if self._mark and not self._options.keep_skips:
            is_skip |= matches(rows.text(self._mark), YES) & np.isnan(seconds)
        is_skip &= rows.good
        rows.leave_out(is_skip, "skip")
        return seconds, is_skip

    def _seconds(self, rows: Rows, text: pa.Array) -> Floats:
        if self._milliseconds:  # nobody writes them with three decimals
            digits = pc.replace_substring_regex(text, "[.,]", "")
            text = pc.if_else(matches(text, _THOUSANDS), digits, text)
        else:
            text = map_where(text, matches(text, _CLOCK), _clock_seconds)
        is_number = matches(text, NUMBER)
        if not is_number.any() and text.null_count < len(text):
            rows.log.note(f"{self._length} holds no plain numbers, so it shows no skips.")
        lengths = self._numbers.read(rows, null_where(text, ~is_number))
        return lengths / (1000 if self._milliseconds else 1)


def are_private(rows: Rows) -> Mask:
    mark = names.find(rows.guessable, _PRIVATE)
    return matches(rows.text(mark), YES) if mark else np.zeros(len(rows), bool)


def _clock_seconds(clock: str) -> str:
    return str(sum(int(part) * 60**place for place, part in enumerate(clock.split(":")[::-1])))


def logged_twice(rows: Rows, plays: dict[str, pa.Array], seconds: Floats) -> Mask:
    """The same listener, item and length again, moments later: too soon to be a second play."""
    same = {name: plays[name].fill_null("") for name in ("user", "session", "item")}
    same["seconds"] = pa.array(seconds)
    table = rows.keep({**same, "time": plays["time"], "row": pa.array(np.arange(len(rows)))})
    table = table.sort_by([(name, "ascending") for name in (*same, "time")])
    earlier, later = table[:-1], table[1:]
    gaps = pc.microseconds_between(earlier["time"], later["time"]).to_numpy() / 1e6
    is_again = (gaps > 0) & (gaps < np.minimum(later["seconds"].to_numpy(), _DUPLICATE_SECONDS))
    for name in same:
        is_again &= to_mask(pc.equal(earlier[name], later[name]).combine_chunks())
    return np.isin(np.arange(len(rows)), later["row"].to_numpy()[is_again])
