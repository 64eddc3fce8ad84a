"""MatrixMarket: a graph's weights, or a matrix of users by items. Keys count from 1."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import limits
from recommender.formats.read.arrays import matches
from recommender.formats.read.files.decoding import decode, whole_text
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.rows import Rows
from recommender.wording import counted

_BANNER = re.compile(
    r"%%?matrixmarket\s+matrix\s+(coordinate|array)\s+(?:unsigned-)?(real|double|integer|pattern)"
    r"\s+(general|symmetric)",
    re.ASCII,
)
_INDEX = "[0-9]{1,9}"
_REAL = r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_VALUES = {"real": [_REAL], "double": [_REAL], "integer": [r"-?\d{1,18}"], "pattern": []}


def read_matrix_market(
    source: Source, kind: Kind, options: ReadOptions, log: FileLog
) -> Iterator[Rows]:
    text = whole_text(decode(source, options.encoding, log), limits.DOCUMENT_CHARACTERS, log)
    banner = _BANNER.match(text.lstrip()[:200].lower())
    if not banner or banner.group(1, 2) == ("array", "pattern"):
        raise log.error("only real, integer and pattern matrices, general or symmetric, are read.")
    is_sparse, is_symmetric = banner[1] == "coordinate", banner[3] == "symmetric"
    lines = pc.utf8_trim_whitespace(pc.split_pattern([text], "\n").flatten())
    places = np.flatnonzero(~matches(lines, "(%.*)?"))
    lines = pc.utf8_ltrim(pc.replace_substring_regex(lines.take(places), r"[\s\xa0]+\+?", " "), "+")
    if not len(lines) or not matches(lines[:1], " ".join([_INDEX] * (2 + is_sparse)))[0]:
        raise log.error("the line with the matrix's size is missing.")
    (height, width, *count), entries = map(int, lines[0].as_py().split()), lines[1:]
    full = height * (height + 1) // 2 if is_symmetric else height * width
    if (count or [full]) != [len(entries)] or not full or (is_symmetric and height != width):
        raise log.error(f"its size line does not fit its {len(entries):,} entries.", places[0] + 1)
    if kind == "edges" and height != width:
        raise log.error(
            f"its {height:,} rows and {width:,} columns cannot be the same items. "
            "If the rows are users, use import sessions."
        )

    is_sound = matches(entries, " ".join([_INDEX] * 2 * is_sparse + _VALUES[banner[2]]))
    words = pc.split_pattern(pc.if_else(is_sound, entries, "0 0 0"), " ")
    fields = range(2 * is_sparse + len(_VALUES[banner[2]]))
    numbers = [pc.list_element(words, each).cast(pa.float64()).to_numpy() for each in fields]
    if not is_sparse:  # an array goes column by column, from the diagonal down if it is symmetric
        cells = np.triu_indices(height) if is_symmetric else np.divmod(np.arange(full), height)
        numbers = [cells[1] + 1, cells[0] + 1, *numbers]
    row, column = (each.astype(np.int64) for each in numbers[:2])
    is_sound = is_sound & (row >= 1) & (row <= height) & (column >= 1) & (column <= width)
    matrix = f"{banner[2]} matrix with rows 1 to {height} and columns 1 to {width}"
    for bad in np.flatnonzero(~is_sound).tolist():
        log.bad_row(f"{quoted(entries[bad])} is not an entry of a {matrix}", places[bad + 1] + 1)

    kept = np.flatnonzero(is_sound & (is_sparse or numbers[2] != 0))  # in an array, 0 is no edge
    mirrored = kept[(row[kept] != column[kept]) & is_symmetric]
    if is_symmetric and kind == "edges":  # so that a directed job, too, can go either way
        log.note(f"The matrix is symmetric: {counted(len(kept), 'edge')}, each read both ways.")
    both = np.r_[kept, mirrored]
    columns = [np.r_[row[kept], column[mirrored]], np.r_[column[kept], row[mirrored]]]
    columns += [weights[both] for weights in numbers[2:]]
    names = ("source", "target", "weight") if kind == "edges" else ("user", "item", "weight")
    texts = [pa.array(each).cast(pa.string()) for each in columns]
    yield Rows(pa.table(texts, names[: len(texts)]), places[both + 1] + 1, log)
