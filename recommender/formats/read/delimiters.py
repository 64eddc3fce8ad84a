"""Which character separates a file's fields."""

import re
from collections import Counter

from recommender.formats.read.header import SAMPLE_ROWS, Record, filled_width, known_names
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.splitting import WHITESPACE, split

# Commas come late: they also stand in titles and numbers, which the others seldom do.
_CANDIDATES = ("\t", ";", ",", "|")
_SAMPLE_CHARACTERS = 50_000
_EXCEL_HINT = re.compile(r'\s*"?sep=([\t,;|])', re.IGNORECASE)
_DECIMAL_COMMA_LAST = re.compile(r"[^,]+[\s|][^,]*[\s|][-+]?\d+,\d+\s*")


def find_delimiter(text: str, kind: Kind, options: ReadOptions) -> str:
    """The one that uncovers a header, or else that gives the most rows of one width."""
    if options.separator:
        return options.separator
    if hint := _EXCEL_HINT.match(text):
        return hint[1]

    def merit(delimiter: str) -> tuple[int, float]:
        records = sample(text, 1, delimiter, kind)
        wide = [record for record in records if len(record[1]) > 1]
        widths = Counter(len(fields) for _, fields in wide)
        regular = max(widths.values(), default=0) / max(len(records), 1)
        is_decimal = delimiter == "," and all(
            _DECIMAL_COMMA_LAST.fullmatch(",".join(fields)[-200:]) for _, fields in wide
        )
        named = max(known_names(wide, kind, options), default=0)
        return (0, 0) if is_decimal else (named if named > 1 else 0, regular)

    merits = {delimiter: merit(delimiter) for delimiter in _CANDIDATES}
    best = max(merits, key=merits.__getitem__)
    named, regular = merits[best]
    if named or regular > 1 / 3:
        return best
    # Only in an edge list do spaces always separate; elsewhere a line may be one title.
    first_line = [(1, text.lstrip().partition("\n")[0].split(","))]
    is_one_column = any(known_names(first_line, kind, options))
    has_numbers = any(
        choice.isdigit() and choice != "1" for choice in options.choices(kind).values()
    )
    is_spaced = kind == "edges" or has_numbers or (merit(WHITESPACE)[0] and not is_one_column)
    return WHITESPACE if is_spaced else ","


def sample(text: str, line: int, delimiter: str, kind: Kind) -> list[Record]:
    """The first records that are neither blank nor comments above the table."""
    end = text.find("\n", _SAMPLE_CHARACTERS) + 1 or len(text)
    records = split(text[:end], line, delimiter, comments=kind == "edges").records
    kept: list[Record] = []
    for record in records:
        is_remark = record[1] and record[1][0].startswith("# ") and not kept
        if filled_width(record[1]) and not is_remark:
            kept.append(record)
    return kept[:SAMPLE_ROWS]
