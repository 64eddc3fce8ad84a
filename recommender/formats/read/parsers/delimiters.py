"""Which character separates a file's fields."""

import re
from collections import Counter

from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.header import SAMPLE_ROWS, Record, filled_width, known_names
from recommender.formats.read.parsers.splitting import STAND_IN, WHITESPACE, split

# Commas come late: they also stand in titles and numbers, which the others seldom do.
_CANDIDATES = ("\t", ";", ",", "|")
DOUBLE_COLON = "::"  # MovieLens's
_SAMPLE_CHARACTERS = 50_000
_EXCEL_HINT = re.compile(r'\s*"?sep=([\t,;|])', re.IGNORECASE)
_DECIMAL_COMMA_LAST = re.compile(r"(?:[^,\s|]++[\s|]++){2,}+[-+]?\d++,\d++\s*")


def find_delimiter(text: str, kind: Kind, options: ReadOptions) -> str:
    """The one that uncovers a header, or else that gives the most rows of one width."""
    if options.separator:
        return options.separator
    if hint := _EXCEL_HINT.match(text):
        return hint[1]
    if _has_double_colons(text, kind, options):
        return DOUBLE_COLON
    merits = {delimiter: _merit(text, delimiter, kind, options) for delimiter in _CANDIDATES}
    best = max(merits, key=merits.__getitem__)
    named, regular = merits[best]
    # Keys often hold spaces, so white space must do clearly better, unless tabs are part of it.
    if named or (regular > 2 / 3 and best != "\t"):
        return best
    spaced = _merit(text, WHITESPACE, kind, options)
    if spaced > merits[best] and _may_be_spaced(text, spaced[0], kind, options):
        return WHITESPACE
    return best if regular > 1 / 3 else ","


def _has_double_colons(text: str, kind: Kind, options: ReadOptions) -> bool:
    """Whether nearly every line has them, the first too, and no other delimiter does as well."""
    head = text[: text.find("\n", _SAMPLE_CHARACTERS) + 1 or len(text)]
    if DOUBLE_COLON not in head.lstrip().partition("\n")[0]:
        return False
    merit = _merit(head.replace(DOUBLE_COLON, STAND_IN), STAND_IN, kind, options)
    # In "std::map,std::set" they are part of the keys. But "Comedy|Drama" is no two columns.
    rivals = ("\t", ";", ",", *((WHITESPACE,) if kind == "edges" else ()))
    is_numbered = re.match(r"\s*\d+::", head)
    return merit[1] > 0.9 and bool(
        is_numbered or all(_merit(head, each, kind, options) < merit for each in rivals)
    )


def _merit(text: str, delimiter: str, kind: Kind, options: ReadOptions) -> tuple[int, float]:
    """The known names in the header if there are several, and the share of rows of one width."""
    records = sample(text, 1, delimiter, kind)
    wide = [record for record in records if len(record[1]) > 1]
    if delimiter == "," and all(_DECIMAL_COMMA_LAST.fullmatch(",".join(row)) for _, row in wide):
        return 0, 0
    named = max(known_names(wide, kind, options), default=0)
    widths = Counter(len(fields) for _, fields in wide)
    return named if named > 1 else 0, max(widths.values(), default=0) / max(len(records), 1)


def _may_be_spaced(text: str, named: int, kind: Kind, options: ReadOptions) -> bool:
    """In an edge list spaces separate. Elsewhere a line may be one title, under `Track Name`."""
    chosen = ",".join(options.choices(kind).values()).split(",")
    if kind == "edges" or any(each.isdigit() and each != "1" for each in chosen):
        return True
    first_line = text.lstrip().partition("\n")[0]
    return bool(named) and not any(
        known_names([(1, re.split("[\t;,|]", first_line))], kind, options)
    )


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
