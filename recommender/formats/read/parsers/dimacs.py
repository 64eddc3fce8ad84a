"""Graphs of the DIMACS shortest-path challenge: `c` comments, `p sp N M`, and `a FROM TO COST`."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read.arrays import matches
from recommender.formats.read.files.decoding import decode, line_blocks
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.rows import Rows

PROBLEM_LINE = re.compile(r"^p[ \t]+sp[ \t]+\d+[ \t]+(\d{1,18})\b", re.MULTILINE)
_ARC = r"a\s+\S+\s+\S+\s+\S+"
_OTHER = r"([cp](\s.*)?)?"


def read_dimacs(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    promised, found = None, 0
    for first, text in line_blocks(decode(source, options.encoding, log), log):
        if first == 1 and (problem := PROBLEM_LINE.search(text)):
            promised = int(problem[1])
        lines = pc.ascii_trim_whitespace(pc.split_pattern([text], "\n").flatten())
        is_arc = matches(lines, _ARC)
        for bad in np.flatnonzero(~is_arc & ~matches(lines, _OTHER)).tolist():
            log.bad_row(f"{quoted(lines[bad])} is not an arc, as in 'a 1 2 30'", first + bad)
        words = pc.ascii_split_whitespace(lines.filter(is_arc))
        columns = enumerate(("source", "target", "weight"), 1)
        cells = pa.table({name: pc.list_element(words, index) for index, name in columns})
        found += cells.num_rows
        yield Rows(cells, first + np.flatnonzero(is_arc), log)
    if promised not in (None, found):
        log.note(f"The p line of {log.name} promises {promised:,} arcs, but it has {found:,}.")
