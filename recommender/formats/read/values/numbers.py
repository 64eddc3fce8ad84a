"""Numbers as people write them: `0.5`, `0,5`, `1,234.5`, `1 234,5`, `5e-1`."""

import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.columnar import map_distinct
from recommender.formats.read.arrays import bytes_of, matches, null_where, to_mask
from recommender.formats.read.log import quoted
from recommender.formats.read.rows import Rows

Floats = NDArray[np.float64]

_SPACES = r"[ '\x{2009}\x{202f}]"  # only ever between thousands
_ASCII_SIGNS = {"\u2212": "-", "\uff0e": ".", "\u2019": "'"}
_TWO_READINGS = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"


def number_pattern(decimal: str) -> str:
    thousands = "[,]" if decimal == "." else "[.]"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:(?:{thousands}|{_SPACES})\d{{3}})+)"
    return rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"


NUMBER = f"{number_pattern('.')}|{number_pattern(',')}"


def without_grouping(values: pa.Array, decimal: str) -> pa.Array:
    """Each number as Python would write it; null for other text."""
    values = null_where(values, ~matches(values, number_pattern(decimal)))
    digits = pc.replace_substring_regex(values, rf"[^-+\deE{decimal}]", "")
    return pc.replace_substring(digits, ",", ".")


class Numbers:
    """Reads one column. The first values that show the decimal mark settle it for the file."""

    def __init__(self, name: str, decimal: str | None, below_thousand: bool = False) -> None:
        self._name = name
        self._decimal = decimal
        self._below_thousand = below_thousand

    def read(self, rows: Rows, text: pa.Array | None = None) -> Floats:
        """The column's (or `text`'s) values, NaN where empty. Other text makes a row bad."""
        values = rows.text(self._name) if text is None else text
        plain = values
        if bytes_of(values).max(initial=0) >= 128:  # a typeset minus, or full-width digits
            plain = map_distinct(values, _in_ascii, pa.string())
        self._settle_decimal(plain, rows)
        numbers = self._parse(plain)
        rows.reject(
            ~np.isfinite(numbers) & to_mask(values.is_valid()),
            lambda row: (
                f"{self._name} is {quoted(values[row])}, which is not a finite number"
                + (" with a decimal comma" if self._decimal == "," else "")
            ),
        )
        return np.where(np.isfinite(numbers), numbers, np.nan)

    def _parse(self, values: pa.Array) -> Floats:
        if self._decimal != ",":
            try:
                return _floats(values)
            except pa.ArrowInvalid:
                pass
        return _floats(without_grouping(values, self._decimal or "."))

    def _settle_decimal(self, values: pa.Array, rows: Rows) -> None:
        data = bytes_of(values)
        has_comma = bool((data == ord(",")).any())
        if self._decimal or not (has_comma or (data == ord(".")).any()):
            return
        # A point is the decimal mark unless commas or semicolons hint at a European spreadsheet.
        if not has_comma and rows.delimiter != ";":
            self._decimal = "."
            return
        unclear = matches(values, _TWO_READINGS)
        fits = {mark: matches(values, number_pattern(mark)) for mark in ".,"}
        if self._below_thousand:
            fits = {mark: matches(values, rf"[-+]?\d*[{mark}]\d+") for mark in ".,"}
        points, commas = (fits["."] & ~fits[","]).sum(), (fits[","] & ~fits["."]).sum()
        if points or commas:
            self._decimal = "," if commas > points else "."
            if self._decimal == ",":
                rows.log.note(f"{self._name} has decimal commas.")
        elif unclear.any():
            row = int(unclear.argmax())
            raise rows.log.error(
                f"{self._name} is {quoted(values[row])}, where the mark could stand before "
                "decimals or between thousands. Name the decimal mark: --decimal , or --decimal .",
                rows.lines[row],
            )


def _in_ascii(text: str) -> str:
    return "".join(_ASCII_SIGNS.get(each) or str(unicodedata.decimal(each, each)) for each in text)


def _floats(values: pa.Array) -> Floats:
    return np.asarray(values.cast(pa.float64()).to_numpy(zero_copy_only=False))
