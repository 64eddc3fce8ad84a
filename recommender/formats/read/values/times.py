"""A column of times, as numbers or in writing, into UTC. Day and month are never guessed."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import get_args

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.columnar import map_distinct
from recommender.formats.read.arrays import matches, null_where, share_matching, to_mask
from recommender.formats.read.log import quoted
from recommender.formats.read.options import DateOrder, ReadOptions
from recommender.formats.read.rows import Rows
from recommender.formats.read.values import dates
from recommender.formats.read.values.numbers import NUMBER, Numbers

UTC_TIME = pa.timestamp("us", "UTC")
CLOCK = r"\d\d?:\d\d(?::\d\d)?"
_WRITTEN = (
    rf"^(?P<date>.*?)(?:(?:t|,? +|,? at )(?P<clock>{CLOCK})(?:[.,](?P<fraction>\d+))?"
    r"[ \x{202f}]*(?P<half>[ap]m)? *(?P<zone>(?:z|utc|gmt)?(?:[-+]\d\d?(?::?\d\d)?)?))?$"
)
_EPOCH = r"\d{9,13}(\.\d+)?"
_COMPACT_DATE = r"((?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d)"
_COMPACT_TIME = rf"^{_COMPACT_DATE}t?(\d\d)(\d\d)(\d\d)"
_MICROSECONDS = {"s": 10**6, "ms": 10**3, "days": 86_400 * 10**6}
_SERIAL_EPOCH = 25_569  # 1970-01-01, as spreadsheets count days
_LIKELY_SERIALS = (32_874, 54_789)  # 1990 to 2049
_RANGE = (-62_135_510_400 * 10**6, 253_402_214_400 * 10**6)  # the years 1 to 9999


class Times:
    """Reads one file's times. Its first values settle whether they are mainly numbers."""

    def __init__(self, names: Sequence[str], options: ReadOptions) -> None:
        self._names = names
        self._name = ", ".join(names)
        self._options = options
        self._order = options.date_order
        self._numbers = Numbers(self._name, options.decimal)
        self._is_numeric: bool | None = None

    def read(self, rows: Rows) -> pa.Array:
        """The times, null where the cell is empty. Other text makes a row bad."""
        text = rows.joined(self._names)
        if text.null_count == len(text):
            return pa.nulls(len(text), UTC_TIME)
        if self._is_numeric is None:
            self._is_numeric = self._are_numbers(text, rows)
        # Among dates, only a number of an epoch's size is one: "2024" is a mistake.
        is_number = matches(text, NUMBER if self._is_numeric else _EPOCH)
        numbers, written = null_where(text, ~is_number), null_where(text, is_number)
        times = self._from_numbers(numbers, rows)
        if written.null_count < len(written):
            times = pc.coalesce(times, self._from_dates(written, rows))
        rows.reject(
            to_mask(times.is_null()) & to_mask(text.is_valid()),
            lambda row: (
                f"{self._name} is {quoted(text[row])}, which is not a valid time"
                + (f" in {self._order} order" if self._order else "")
            ),
        )
        return times

    def _are_numbers(self, text: pa.Array, rows: Rows) -> bool:
        first = text.drop_null()[:1000]
        is_compact = share_matching(first, rf"{_COMPACT_DATE}(\d{{6}})?") > 0.9
        if share_matching(first, NUMBER) < 0.5 or (is_compact and not self._options.time_unit):
            return False
        numbers = self._numbers.read(rows, null_where(text, ~matches(text, NUMBER)))
        numbers = numbers[~np.isnan(numbers)]
        low, high = _LIKELY_SERIALS
        if (
            not self._options.time_unit
            and len(numbers)
            and low <= numbers.min() <= numbers.max() < high
        ):
            raise rows.log.error(
                f"{self._name} is {quoted(first[0])}, which could be a spreadsheet's serial date "
                "or seconds. Pass --time-unit days or --time-unit s.",
                rows.lines[to_mask(text.is_valid()).argmax()],
            )
        return True

    def _from_numbers(self, text: pa.Array, rows: Rows) -> pa.Array:
        numbers, unit = self._numbers.read(rows, text).clip(-1e20, 1e20), self._options.time_unit
        if unit == "days":  # to the millisecond, which is all that a spreadsheet keeps
            micros = np.round((numbers - _SERIAL_EPOCH) * _MICROSECONDS[unit], -3)
        elif unit:
            micros = numbers * _MICROSECONDS[unit]
        else:  # each unit's values reach the next one's only in the year 5138
            size = np.abs(numbers)
            micros = numbers * np.select(
                [size < 1e11, size < 1e14, size < 1e17], [1e6, 1e3, 1], 1e-3
            )
        valid = (micros >= _RANGE[0]) & (micros <= _RANGE[1])
        times = pa.array(np.where(valid, micros, 0).round().astype(np.int64), mask=~valid)
        return (self._localised(times, rows) if unit == "days" else times).cast(UTC_TIME)

    def _from_dates(self, text: pa.Array, rows: Rows) -> pa.Array:
        """Arrow's ISO parser if it takes every value, with a zone or without; else our own."""
        if not matches(text, "(?:0000|0001|9999).*").any():
            with suppress(pa.ArrowInvalid):
                return text.cast(UTC_TIME)
            with suppress(pa.ArrowInvalid):
                local = text.cast(pa.timestamp("us")).cast(pa.int64())
                return self._localised(local, rows).cast(UTC_TIME)
        lower = pc.replace_substring_regex(pc.ascii_lower(text), _COMPACT_TIME, r"\1 \2:\3:\4")
        date, clock, fraction, half, zone = pc.extract_regex(lower, _WRITTEN).flatten()
        clock = pc.binary_join_element_wise(clock, half, "")
        seconds = pc.add(
            pc.multiply(self._days(date, text, rows), 86_400),
            map_distinct(clock, dates.seconds_since_midnight, pa.int64()),
        )
        micros = pc.utf8_rpad(pc.utf8_slice_codeunits(fraction, 0, 6), 6, "0").cast(pa.int64())
        local = pc.add(pc.multiply(seconds, 10**6), micros)
        in_range = pc.and_(pc.greater_equal(local, _RANGE[0]), pc.less_equal(local, _RANGE[1]))
        local = pc.if_else(in_range, local, None)
        offset = pc.multiply(map_distinct(zone, dates.offset_seconds, pa.int64()), 10**6)
        times, has_no_zone = pc.subtract(local, offset), to_mask(pc.equal(zone, ""))
        if has_no_zone.any():
            times = pc.if_else(has_no_zone, self._localised(local, rows), times)
        return times.cast(UTC_TIME)

    def _days(self, date: pa.Array, text: pa.Array, rows: Rows) -> pa.Array:
        days = {
            order: map_distinct(date, partial(dates.days_since_epoch, order=order), pa.int64())
            for order in get_args(DateOrder)
        }
        if self._order is None and days["dmy"].null_count != days["mdy"].null_count:
            self._order = "dmy" if days["dmy"].null_count < days["mdy"].null_count else "mdy"
            rows.log.note(f"Dates are in {self._order} order, since some fit no other.")
        if self._order is None and (differs := to_mask(pc.not_equal(*days.values()))).any():
            row = int(differs.argmax())
            raise rows.log.error(
                f"{self._name} is {quoted(text[row])}, which could have the day or the month "
                "first. Pass --date-order dmy or --date-order mdy.",
                rows.lines[row],
            )
        return days[self._order or "dmy"]

    def _localised(self, local: pa.Array, rows: Rows) -> pa.Array:
        """Clock readings in the chosen zone as UTC, both in microseconds."""
        zone = self._options.timezone
        rows.log.note(f"Times that name no zone are taken as {zone} (--timezone).")
        if zone == "UTC":
            return local
        import pandas as pd  # slow to import, and only other zones need it

        # When the clocks change, a repeated hour is the first one, and a skipped time moves on.
        readings = pd.DatetimeIndex(local.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False))
        times = readings.tz_localize(zone, np.ones(len(local), bool), nonexistent="shift_forward")
        return pa.array(times).cast(UTC_TIME).cast(pa.int64())
