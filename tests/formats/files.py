"""Reading a file whole, as plain Python values."""

import json
import re
from collections import Counter
from dataclasses import dataclass

from recommender.formats.read.edges import read_edges
from recommender.formats.read.feedback import read_feedback
from recommender.formats.read.items import read_items
from recommender.formats.read.log import Skipped
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.sessions import read_sessions

READERS = {
    "sessions": read_sessions,
    "items": read_items,
    "edges": read_edges,
    "feedback": read_feedback,
}


@dataclass
class Result:
    rows: list[dict]
    items: dict[str, tuple]  # key -> (title, attributes)
    notes: str
    skipped: Skipped
    left_out: Counter

    def column(self, name):
        return [row[name] for row in self.rows]

    def tuples(self, *names):
        return [tuple(row[name] for name in names or row) for row in self.rows]


def read_path(kind, path, **options):
    reading = READERS[kind](path, ReadOptions(**options))
    batches = list(reading)
    rows = [row for batch in batches for row in batch.rows.to_pylist()]
    described = [row for batch in batches if batch.items for row in batch.items.to_pylist()]
    items = {}
    for row in rows if kind == "items" else described:  # as the store merges them
        title, attributes = items.get(row["item"], (None, {}))
        items[row["item"]] = (row["title"] or title, attributes | json.loads(row["attributes"]))
    return Result(rows, items, "\n".join(reading.notes), reading.skipped, reading.left_out)


def advised(refusal, choice=0):
    """The options that a flag in a message stands for. `choice` counts the flags from 0."""
    flag, value = re.findall(r"--([a-z-]+)( '[^']*'| none| [0-9][0-9s,]*)?", str(refusal))[choice]
    value = value.strip(" '") or True
    return {flag.replace("-", "_"): int(value) if flag == "skip-lines" else value}
