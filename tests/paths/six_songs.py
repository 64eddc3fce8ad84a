"""The paper's worked example. Its table lists (1,6) twice; the row of 0.70 must be (2,6)."""

import csv

from tests.paths.brute_force import make_graph
from tests.shared_data import SAMPLE_FILES

_, *_rows = csv.reader((SAMPLE_FILES / "six_songs.csv").read_text().splitlines())
SIX_SONGS = make_graph(
    [(int(source), int(target), float(weight)) for source, target, weight in _rows]
)
