"""Excel workbooks. A formula counts as the value that Excel last saved for it."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from itertools import chain, islice
from typing import Any

from recommender.errors import InputError, did_you_mean
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.header import SAMPLE_ROWS, Record, filled_width, find_header
from recommender.formats.read.rows import CHUNK_ROWS, Rows

_ERROR = "e"  # the type of a cell that shows #N/A or #DIV/0!
_ZERO_PADDED = re.compile("00+")


def read_xlsx(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    import openpyxl  # slow to import, and few files need it

    log.unit = "row"
    with _parsing(log):
        workbook = openpyxl.load_workbook(source.stream, read_only=True, data_only=True)
    with closing(workbook):
        with _parsing(log):
            records = _records(_choose_sheet(workbook, options.sheet, log), options.skip_lines)
            sample = list(islice(records, SAMPLE_ROWS))
        if not sample:
            return
        width = max(len(fields) for _, fields in sample)
        header = find_header([_padded(record, width) for record in sample], kind, options, log)
        body = (record for record in chain(sample, records) if record[0] > header.last_line)
        while True:
            with _parsing(log):
                chunk = [_padded(record, len(header.names)) for record in islice(body, CHUNK_ROWS)]
            if not chunk:
                return
            yield header.gather(chunk, log)


@contextmanager
def _parsing(log: FileLog) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        raise log.error(f"it is not a readable workbook ({error.__cause__ or error}).") from None


def _choose_sheet(workbook: Any, chosen: str | None, log: FileLog) -> Any:
    sheets = {sheet.title: sheet for sheet in workbook.worksheets}
    if chosen is not None:
        if chosen not in sheets:
            known = ", ".join(sheets)
            raise log.error(
                f"no sheet {quoted(chosen)} among {known}.{did_you_mean(chosen, sheets)}"
            )
        return sheets[chosen]
    visible = [sheet for sheet in sheets.values() if sheet.sheet_state == "visible"]
    tables = [sheet for sheet in visible if _holds_table(sheet)] or visible[:1]
    if len(tables) != 1:
        raise log.error(f"choose a sheet with --sheet: {', '.join(sheets)}.")
    if len(sheets) > 1:
        log.note(f"Sheet: {tables[0].title}.")
    return tables[0]


def _holds_table(sheet: Any) -> bool:
    return sum(len(fields) > 1 for _, fields in islice(_records(sheet, 0), SAMPLE_ROWS)) > 1


def _records(sheet: Any, skip: int) -> Iterator[Record]:
    sheet.reset_dimensions()  # some writers state a wrong size
    for number, cells in enumerate(sheet.iter_rows(), 1):
        fields = [_text(cell) for cell in cells]
        if number > skip and (width := filled_width(fields)):
            yield number, fields[:width]


def _padded(record: Record, width: int) -> Record:
    return record[0], record[1] + [""] * (width - len(record[1]))


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and _ZERO_PADDED.fullmatch(cell.number_format):
        return str(value).zfill(len(cell.number_format))  # the key 007, as the sheet shows it
    return "" if value is None or cell.data_type == _ERROR else str(value)
