"""CSV, TSV and white-space-separated text.

The file is read in blocks of lines. Arrow parses a block that is regular, which nearly all are;
any other goes through `splitting`, which forgives more and knows the line of each fault.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from recommender.formats.read.files.decoding import decode, line_blocks
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.delimiters import DOUBLE_COLON, find_delimiter, sample
from recommender.formats.read.parsers.header import Header, find_header
from recommender.formats.read.parsers.splitting import STAND_IN, WHITESPACE, split
from recommender.formats.read.rows import Rows

TextBlocks = Iterator[tuple[int, str]]


def read_delimited(
    source: Source, kind: Kind, options: ReadOptions, log: FileLog, columns: Sequence[str] = ()
) -> Iterator[Rows]:
    """`columns` names those of a `::` file, which has no header."""
    blocks = _after(options.skip_lines, line_blocks(decode(source, options.encoding, log), log))
    for line, text in blocks:
        written = find_delimiter(text, kind, options)
        delimiter = written if len(written) == 1 else STAND_IN
        rest = ((n, each.replace(written, delimiter)) for n, each in blocks)
        text = text.replace(written, delimiter)
        if records := sample(text, line, delimiter, kind):
            is_known = columns and written == DOUBLE_COLON and not options.header
            known = Header(list(columns), line - 1) if is_known else None
            header = known or find_header(records, kind, options, log)
            body = _after(header.last_line, chain([(line, text)], rest))
            yield from _body(body, header, written, kind == "edges", log)
        elif text.count('"') % 2:
            raise log.error("a quote opens a field and is never closed.", line)


def _after(last_line: int, blocks: Iterable[tuple[int, str]]) -> TextBlocks:
    for line, text in blocks:
        unwanted = max(last_line + 1 - line, 0)
        if rest := text.split("\n", min(unwanted, len(text)))[-1]:
            yield line + unwanted, rest


def _body(
    blocks: TextBlocks, header: Header, written: str, comments: bool, log: FileLog
) -> Iterator[Rows]:
    delimiter = written if len(written) == 1 else STAND_IN
    rest, comment_lines = "", 0
    following = next(blocks, None)
    while following:
        (line, text), following = following, next(blocks, None)
        line, text = line - rest.count("\n"), rest + text
        may_quote_mark = written != delimiter and '"' in text
        cells = None if may_quote_mark else _parse_regular(text, header.names, delimiter, comments)
        if cells is not None:
            rest = ""
            yield header.rows(cells, np.arange(line, line + cells.num_rows), log, written)
            continue
        parsed = split(
            text, line, delimiter, comments=comments, is_last=not following, width=len(header.names)
        )
        for unclosed in parsed.unclosed:
            log.bad_row("a quote opens a field and is never closed", unclosed)
        rest, comment_lines = parsed.rest, comment_lines + parsed.comments
        if may_quote_mark:
            for _, fields in parsed.records:
                fields[:] = (each.replace(delimiter, written) for each in fields)
        rows = header.gather(parsed.records, log, written)
        rows.as_written = parsed.as_written
        yield rows
    if comment_lines:
        log.note(f"Passed over {comment_lines} comment line(s) among the rows.")


def _parse_regular(text: str, names: list[str], delimiter: str, comments: bool) -> pa.Table | None:
    """The block's cells, if each line is one full record that Arrow reads as `split` would."""
    if comments and (text.startswith(("#", "%")) or "\n#" in text or "\n%" in text):
        return None
    if delimiter == WHITESPACE and _has_irregular_spacing(text):
        return None
    data = text.encode(errors="replace")
    if '"' in text and not _has_regular_quotes(data, delimiter):
        return None
    try:
        cells = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, block_size=len(data) + 1),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return cells if cells.num_rows == text.count("\n") else None


def _has_irregular_spacing(text: str) -> bool:
    marks = ("  ", "\t", " \n", "\n ", '"', "#", "%", "{")
    return not text.isascii() or text.startswith(" ") or any(mark in text for mark in marks)


def _has_regular_quotes(data: bytes, delimiter: str) -> bool:
    mark = f"\\x{ord(delimiter):02x}"
    field = rf'(?:"(?:[^"\n]|"")*"| *(?:[^ "\n{mark}][^\n{mark}]*)?)'
    pattern = rf"\A(?:{field}(?:{mark}{field})*\n)*\z"
    return bool(pc.match_substring_regex(pa.scalar(data), pattern).as_py())
