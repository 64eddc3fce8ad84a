"""Where a table starts, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from recommender.formats.read import names
from recommender.formats.read.arrays import to_mask
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import NO_COLUMN, Kind, ReadOptions
from recommender.formats.read.rows import PADDING, Rows

Record = tuple[int, list[str]]  # a line number, and the fields that start on that line

SAMPLE_ROWS = 200
_TITLE_ROWS = 30
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)
_NOT_A_NAME = re.compile(rf"{_NUMBER.pattern}|nan|n/a|na|null|-?inf(inity)?|#[a-z].*", re.I)
_SCROBBLE_TIME = re.compile(r"\d\d? [A-Z][a-z]{2} \d{4},? \d\d:\d\d")
_SCROBBLE_COLUMNS = ["artist", "album", "track", "time"]


@dataclass(frozen=True)
class Header:
    names: list[str]
    last_line: int  # rows on later lines are data

    def rows(
        self, cells: pa.Table, lines: ArrayLike, log: FileLog, delimiter: str | None = None
    ) -> Rows:
        """The cells, less blank rows and the repeated headers of files joined end to end."""
        blank, repeated = np.ones((2, cells.num_rows), bool)
        for name in self.names:
            values = pc.utf8_trim(cells[name], PADDING)
            blank &= to_mask(pc.equal(values, ""))
            repeated &= to_mask(pc.equal(values, name)) & (len(self.names) > 1)
            if not (blank.any() or repeated.any()):
                return Rows(cells, lines, log, delimiter)
        wanted = ~(blank | repeated)
        return Rows(cells.filter(wanted), np.asarray(lines)[wanted], log, delimiter)

    def gather(self, records: Sequence[Record], log: FileLog, delimiter: str | None = None) -> Rows:
        """Rows from records. A record with too few or too many fields is a bad row."""
        width, fitting = len(self.names), []
        for line, fields in records:
            if len(fields) == width:
                fitting.append((line, fields))
            elif len(fields) > width >= filled_width(fields):
                fitting.append((line, fields[:width]))
            elif filled_width(fields):
                text = quoted((delimiter or ",").join(fields))
                log.bad_row(f"{text} has {len(fields)} field(s), but the table has {width}", line)
        columns = {
            name: pa.array([fields[index] for _, fields in fitting], pa.string())
            for index, name in enumerate(self.names)
        }
        return self.rows(pa.table(columns), [line for line, _ in fitting], log, delimiter)


def filled_width(fields: Sequence[str]) -> int:
    """The number of fields up to the last one that holds something."""
    width = len(fields)
    while width and not fields[width - 1].strip(PADDING):
        width -= 1
    return width


def known_names(sample: Sequence[Record], kind: Kind, options: ReadOptions) -> list[int]:
    """For each of the first rows, how many usual or chosen column names it holds."""
    chosen = {part for choice in options.choices(kind).values() for part in _parts(choice)}
    known = names.KNOWN[kind] | {names.plain(part) for part in chosen if not part.isdigit()}
    return [len(known & set(map(names.plain, fields))) for _, fields in sample[:_TITLE_ROWS]]


def find_header(sample: Sequence[Record], kind: Kind, options: ReadOptions, log: FileLog) -> Header:
    """The header among a table's first rows, none of which is blank."""
    sample = [(line, [cell.strip(PADDING) for cell in fields]) for line, fields in sample]
    named = None if options.header is False else _named_row(sample, kind, options)
    if named is not None and options.header is None:
        named = _table_to_read(sample, named, kind, options, log)
    start = _first_full_row(sample) if named is None else named
    line, first = sample[start]
    if start:
        log.note(f"Passed over {start} row(s) above the table, from {quoted(sample[0][1][0])}.")
    below = [fields for _, fields in sample[start + 1 :]]
    if named is not None or _is_header(sample[start], below, kind, options, log):
        return Header(_column_names(first[: filled_width(first)]), line)
    if kind == "sessions" and _is_scrobble(first):
        log.note("No header: read as a last.fm export of artist, album, track and time.")
        return Header(_SCROBBLE_COLUMNS, line - 1)
    log.note("No header: the first row is data.")
    rows = [first, *below]
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    width = max(filled_width(fields) for fields in rows if len(fields) == usual)
    return Header(_column_names([""] * width), line - 1)


def _named_row(sample: Sequence[Record], kind: Kind, options: ReadOptions) -> int | None:
    """The row with the most known names. Data can hold one too: a song may be called "Time"."""
    scores = known_names(sample, kind, options)
    best, widest_above = None, 0
    for index, score in enumerate(scores):
        cells = [cell for cell in sample[index][1] if cell]
        numbers = sum(cell[0].isdigit() or _is_number(cell) for cell in cells)
        # A node may be called "source", and then it is likely to come up again.
        is_edge = kind == "edges" and (
            numbers or _recurs(cells, [row for _, row in sample[index + 1 :]])
        )
        heads_table = (
            len(cells) > widest_above and score > numbers and not (is_edge or _is_scrobble(cells))
        )
        is_all_names = score > 1 and score == len(cells)
        if (heads_table or is_all_names) and (best is None or score > scores[best]):
            best = index
        widest_above = max(widest_above, len(cells))
    return best if best is None or best >= _first_full_row(sample) else None


def _table_to_read(
    sample: Sequence[Record], start: int, kind: Kind, options: ReadOptions, log: FileLog
) -> int:
    """A table of one row above another describes the export. Longer tables take a choice."""
    for index in range(start + 1, len(sample)):
        line, cells = sample[index]
        is_apart = line > sample[index - 1][0] + 1 and cells != sample[start][1]
        if is_apart and known_names(sample[index : index + 1], kind, options)[0] > 1:
            if index - start <= 2:
                return index
            raise log.error(
                f"a second table starts here. Pass --skip-lines {line - 1} to read that one, "
                "or --header if the line is data.",
                line,
            )
    return start


def _first_full_row(sample: Sequence[Record]) -> int:
    """The first row that is neither a title nor, with words below it, a detail of the export."""
    filled = [sum(map(bool, fields)) for _, fields in sample]
    usual = Counter(reversed(filled)).most_common(1)[0][0]
    first_full = next(index for index, count in enumerate(filled) if count >= usual)
    if not any(map(_is_number, sample[first_full][1])) and usual - 1 > min(
        filled[: first_full + 1]
    ):
        return first_full
    return next(index for index, count in enumerate(filled) if count >= min(usual, 2))


def _is_header(
    record: Record, below: Sequence[list[str]], kind: Kind, options: ReadOptions, log: FileLog
) -> bool:
    """Whether a row without known names is a header."""
    line, first = record
    if options.header is not None:
        return options.header
    if any(_NOT_A_NAME.fullmatch(cell) for cell in first) or _is_scrobble(first):
        return False
    columns = [[row[index] for row in below if row[index:]] for index in range(len(first))]
    over_numbers = [
        cell
        for cell, column in zip(first, columns, strict=True)
        if cell and sum(map(_is_number, column)) > len(column) / 2
    ]
    recurs = _recurs(first, below)
    if over_numbers and (not recurs or all(map(str.isidentifier, over_numbers))):
        return True
    by_number = any(choice[0].isdigit() for choice in options.choices(kind).values())
    if not over_numbers and (recurs or by_number):
        return False
    raise log.error(
        f"is {quoted(', '.join(first))} a header or data? Pass --header or --no-header.", line
    )


def _column_names(cells: Sequence[str]) -> list[str]:
    """Unique names: a blank one becomes "column 3", and a second "title" "title (2)"."""
    unique: dict[str, None] = {}
    for number, cell in enumerate(cells, 1):
        name = stem = " ".join(cell.replace("\0", "").split()) or f"column {number}"
        copies = 1
        while name in unique:
            copies += 1
            name = f"{stem} ({copies})"
        unique[name] = None
    return list(unique)


def _parts(choice: str) -> list[str]:
    return [] if choice == NO_COLUMN else [choice, *choice.split(",")]


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _recurs(cells: Sequence[str], below: Sequence[list[str]]) -> bool:
    """Whether a cell comes up again as data. A whole header may, where files were joined."""
    return any(set(filter(None, cells)) & set(row) for row in below if row != cells)


def _is_scrobble(cells: Sequence[str]) -> bool:
    return len(cells) == len(_SCROBBLE_COLUMNS) and bool(_SCROBBLE_TIME.fullmatch(cells[-1]))
