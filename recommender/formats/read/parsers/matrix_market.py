"""MatrixMarket: a graph's weights, or a matrix of users by items. Keys count from 1."""

import io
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

_BANNER = re.compile(
    r"%%matrixmarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+"
    r"(general|symmetric)",
    re.ASCII,
)
_INDEX = "[0-9]{1,9}"
_REAL = r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_VALUES = {"real": [_REAL], "double": [_REAL], "integer": [r"-?\d{1,18}"], "pattern": []}


def read_matrix_market(
    source: Source, kind: Kind, options: ReadOptions, log: FileLog
) -> Iterator[Rows]:
    from scipy import io as matrix_io  # slow to import, and few files need it
    from scipy import sparse

    text = whole_text(decode(source, options.encoding, log), limits.DOCUMENT_CHARACTERS, log)
    banner, size, entries = _checked(text, log)
    if kind == "edges" and size[0] != size[1]:
        raise log.error(
            f"its {size[0]:,} rows and {size[1]:,} columns cannot be the same items. "
            "If the rows are users, use import sessions."
        )
    clean = "\n".join([banner, " ".join(map(str, size)), *entries, ""])
    try:
        matrix = sparse.coo_array(matrix_io.mmread(io.BytesIO(clean.encode()), spmatrix=False))
    except (ValueError, OverflowError) as error:
        reason = re.sub(r"^Line \d+: ", "", str(error)).rstrip(".")
        raise log.error(f"its entries do not fit its size line ({reason}).") from None
    names = ("source", "target", "weight") if kind == "edges" else ("user", "item", "weight")
    columns = [matrix.row + 1, matrix.col + 1, *([] if "pattern" in banner else [matrix.data])]
    cells = {
        name: pa.array(each).cast(pa.string()) for name, each in zip(names, columns, strict=False)
    }
    log.unit = "entry"
    yield Rows(pa.table(cells), np.arange(1, matrix.nnz + 1), log)


def _checked(text: str, log: FileLog) -> tuple[str, list[int], list[str]]:
    """The banner, size and entries. SciPy would read `0,5` as 0, and crash on a NUL."""
    banner = _BANNER.match(text.lstrip()[:200].lower())
    if not banner or banner.group(1, 2) == ("array", "pattern"):
        raise log.error("only real, integer and pattern matrices, general or symmetric, are read.")
    is_sparse = banner[1] == "coordinate"
    lines = pc.utf8_trim_whitespace(pc.split_pattern([text], "\n").flatten())
    places = np.flatnonzero(~matches(lines, "(%.*)?"))
    lines = pc.replace_substring_regex(lines.take(places), r"[\s\xa0]+\+?", " ")
    lines = pc.utf8_ltrim(lines, "+")  # SciPy takes no plus sign
    if not len(lines) or not matches(lines[:1], " ".join([_INDEX] * (2 + is_sparse)))[0]:
        raise log.error("the line with the matrix's size is missing.")
    size, entries = list(map(int, lines[0].as_py().split())), lines[1:]
    is_symmetric = banner[3] == "symmetric"
    full = size[0] * (size[0] + 1) // 2 if is_symmetric else size[0] * size[1]
    promised = size[2] if is_sparse else full
    if promised != len(entries) or 0 in size[:2] or (is_symmetric and size[0] != size[1]):
        raise log.error(f"its size line does not fit its {len(entries):,} entries.", places[0] + 1)
    is_sound = matches(entries, " ".join([_INDEX] * 2 * is_sparse + _VALUES[banner[2]]))
    if is_sparse:
        words = pc.split_pattern(pc.if_else(is_sound, entries, "0 0"), " ")
        for axis in (0, 1):
            index = pc.list_element(words, axis).cast(pa.int64()).to_numpy()
            is_sound = is_sound & (index >= 1) & (index <= size[axis])
    matrix = f"{banner[2]} matrix with rows 1 to {size[0]} and columns 1 to {size[1]}"
    for bad in np.flatnonzero(~is_sound).tolist():
        reason = f"{quoted(entries[bad])} is not an entry of a {matrix}"
        log.bad_row(reason, places[bad + 1] + 1)
    if is_sparse:
        size[2], entries = int(is_sound.sum()), entries.filter(is_sound)
    else:  # in an array, 0 is no edge
        entries = pc.if_else(is_sound, entries, "0")
    return f"%%MatrixMarket matrix {' '.join(banner.groups())}", size, entries.to_pylist()
