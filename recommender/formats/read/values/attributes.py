"""An item's other columns as a JSON object, the usual ones under names that rules rely on."""

import json
import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import map_where, matches, null_where, share_matching, to_mask
from recommender.formats.read.log import quoted
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.roles.columns import is_unnamed
from recommender.formats.read.rows import Rows, in_regular_form
from recommender.formats.read.values.numbers import (
    NUMBER,
    Floats,
    Numbers,
    number_pattern,
    without_grouping,
)

_CANONICAL = {
    "artist": names.ARTIST,
    "album": names.ALBUM,
    "duration": (*names.SECONDS, *names.MILLISECONDS),
    "location": names.LOCATION,
    "lat": names.LATITUDE,
    "lon": names.LONGITUDE,
}
_RANGES = {"duration": (0, 1e15), "lat": (-90, 90), "lon": (-180, 360)}
_SAMPLE = 10_000
_MISSING = r"(?i:na|#?n/a|nan|null|none|-|\\N)"
_MINUTES = r"(?:(?P<h>\d{1,6}):)?(?P<m>\d{1,6}):(?P<s>[0-5]\d(?:\.\d+)?)"

_SEVERAL = ("artistnames", "artists")
_ESCAPED_COMMA, _STAND_IN = "\\,", "\x1f"


def canonical_columns(rows: Rows, candidates: Sequence[str]) -> dict[str, str]:
    """The canonical name of each column that has one. A `duration` of "long" has none."""
    found = {names.find(candidates, usual): name for name, usual in _CANONICAL.items()}
    return {
        column: name
        for column, name in found.items()
        if column is not None and (name not in _RANGES or _is_numeric(rows.text(column)))
    }


class Attributes:
    """Reads one file's attributes."""

    def __init__(self, rows: Rows, candidates: Sequence[str], options: ReadOptions) -> None:
        self._canonical = canonical_columns(rows, candidates)
        self._numbers = {
            column: Numbers(column, options.decimal, below_thousand=name != "duration")
            for column, name in self._canonical.items()
            if name in _RANGES
        }
        self._decimals = {
            column: decimal
            for column in candidates
            if column not in self._canonical and (decimal := _local_decimal(rows, column, options))
        }
        filled = [
            each for each in candidates if (to_mask(rows.text(each).is_valid()) & rows.good).any()
        ]
        if named := [self._described(each, rows) for each in filled if not is_unnamed(each)]:
            rows.log.note(f"Attributes: {', '.join(named)}.")
        for name in _RANGES:
            column = names.find(candidates, _CANONICAL[name])
            if column and name not in self._canonical.values():
                rows.log.note(f"{column} holds no plain numbers, so it stays text.")

    def read(self, rows: Rows, columns: Sequence[str]) -> dict[str, pa.Array]:
        """The columns' values as JSON, by attribute name, for `json_objects`."""
        others = [each for each in columns if each not in self._canonical and not is_unnamed(each)]
        values = {attribute_name(column, rows): self._json(rows, column) for column in others}
        for column in self._canonical:
            if names.plain(column) in names.ALWAYS_KEPT:
                values[attribute_name(column, rows)] = json_strings(rows.text(column))
        return values | {name: self._json(rows, column) for column, name in self._canonical.items()}

    def _described(self, column: str, rows: Rows) -> str:
        name = self._canonical.get(column) or attribute_name(column, rows)
        return name if name == column else f"{name} = {column}"

    def _json(self, rows: Rows, column: str) -> pa.Array:
        name, text = self._canonical.get(column), rows.text(column)
        if column in self._numbers:
            numbers = self._read_numbers(rows, column)
            return pa.array(numbers, mask=np.isnan(numbers)).cast(pa.string())
        if rows.is_list(column):
            lists = rows.cells[column].combine_chunks()
            regular = pa.ListArray.from_arrays(lists.offsets, in_regular_form(lists.values))
            return null_where(json_lists(regular), to_mask(text.is_null()))
        if name == "artist":
            return artists_json(rows, column)
        if name is None and column.endswith(":token_seq"):  # RecBole's list
            return json_lists(pc.ascii_split_whitespace(text))
        if column in self._decimals:
            text = pc.coalesce(without_grouping(text, self._decimals[column]), text)
        # A path must stay as the file system has it, decomposed accents and all.
        return json_strings(rows.verbatim(column) if name == "location" else text)

    def _read_numbers(self, rows: Rows, column: str) -> Floats:
        name, text = self._canonical[column], rows.text(column)
        is_clock = matches(text, _MINUTES) & (name == "duration")
        numbers = self._numbers[column].read(
            rows, null_where(text, is_clock | matches(text, _MISSING))
        )
        if names.plain(column) in names.MILLISECONDS:
            numbers /= 1000
        if is_clock.any():
            parts = pc.extract_regex(text.filter(is_clock), _MINUTES).flatten()
            hours, minutes, seconds = (
                pc.utf8_lpad(part, 1, "0").cast(pa.float64()) for part in parts
            )
            numbers[is_clock] = np.dot([3600, 60, 1], [hours, minutes, seconds])
        low, high = _RANGES[name]
        rows.reject(
            (numbers < low) | (numbers > high),
            lambda row: f"{column} is {quoted(text[row])}, which is out of range",
        )
        return numbers


def attribute_name(column: str, rows: Rows) -> str:
    """`Genre` and `GENRE` become `genre`. A name in camel case is left as it was meant."""
    name = names.untyped(column).replace("\0", "").strip()
    is_camel = re.search("[a-z][A-Z]", name)
    return name if is_camel or name.lower() in rows.names else name.lower()


def _is_numeric(text: pa.Array) -> bool:
    known = null_where(text, matches(text, _MISSING))
    return (
        known.null_count == len(known)
        or share_matching(known, f"\u2212?(?:{NUMBER})|{_MINUTES}") > 0
    )


def _local_decimal(rows: Rows, column: str, options: ReadOptions) -> str | None:
    """The decimal mark of a column of numbers such as `4,5` or `1,234.5`, which rules cannot read.

    Between commas, "1,2" is as likely a list as a number, so it takes --decimal to say so.
    """
    text = rows.text(column)[:_SAMPLE]
    if options.decimal:
        mark, proof = options.decimal, ".*[.,].*" if options.decimal == "," else ".*,.*"
    elif rows.delimiter in (";", "\t") and not matches(text, r".*,.*\..*").any():
        mark, proof = ",", r".*,(\d\d?|\d{4,})|-?0,.*"
    else:
        mark, proof = ".", r".*,.*\..*"
    if (
        matches(text, proof).any()
        and share_matching(text, f"{number_pattern(mark)}|{_MISSING}") == 1
    ):
        rows.log.note(f"{column} holds numbers, with {mark!r} as the decimal mark.")
        return mark
    return None


def artists_json(rows: Rows, column: str) -> pa.Array:
    """A name, or an array of names.

    Semicolons always separate. A comma may be part of a name ("Tyler, The Creator"), so commas
    separate only where that gives as many names as the row has artist ids.
    """
    text = rows.text(column)
    if names.plain(column) not in _SEVERAL:
        return json_strings(text)
    plain = pc.replace_substring(text, _ESCAPED_COMMA, ",")
    artists = pc.split_pattern(plain, ";")
    if ids := names.find(rows.names, names.ARTIST_KEYS):
        expected = pc.add(pc.count_substring(rows.text(ids), ","), 1)
        split = pc.split_pattern(pc.replace_substring(text, _ESCAPED_COMMA, _STAND_IN), ",")
        restored = pc.replace_substring(split.values, _STAND_IN, ",")
        fits = pc.equal(pc.list_value_length(split), expected).fill_null(False)
        artists = pc.if_else(fits, pa.ListArray.from_arrays(split.offsets, restored), artists)
    return json_lists(artists)


def json_strings(values: pa.Array) -> pa.Array:
    """Each value as a JSON string. Nulls stay null."""
    needs_escapes = to_mask(pc.match_substring_regex(values, r'["\\\x00-\x1f]'))
    escaped = map_where(values, needs_escapes, lambda text: _dumps(text)[1:-1])
    return pc.binary_join_element_wise('"', escaped, '"', "")


def json_lists(lists: pa.Array) -> pa.Array:
    """Each list of strings as a JSON array, or as a string if it has just one."""
    strings = json_strings(pc.utf8_trim_whitespace(lists.values)).fill_null("null")
    joined = pc.binary_join(pa.ListArray.from_arrays(lists.offsets, strings), ",")
    is_single = pc.equal(pc.list_value_length(lists), 1)
    return pc.if_else(is_single, joined, pc.binary_join_element_wise("[", joined, "]", ""))


def json_objects(values: Mapping[str, pa.Array], count: int) -> pa.Array:
    """`count` objects from columns of JSON values. A null leaves its member out."""
    members = [
        pc.binary_join_element_wise(f",{_dumps(name)}:", column, "").fill_null("")
        for name, column in values.items()
    ]
    joined = pc.binary_join_element_wise(pa.repeat("", count), *members, "")
    return pc.binary_join_element_wise("{", pc.utf8_ltrim(joined, ","), "}", "")


def _dumps(text: str) -> str:
    return json.dumps(text.replace("\0", ""), ensure_ascii=False)
