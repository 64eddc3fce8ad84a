"""Files into a dataset."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from recommender.errors import InputError
from recommender.formats.read.edges import read_edges
from recommender.formats.read.items import read_items
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.sessions import read_sessions
from recommender.parallel import Progress
from recommender.pipeline.files import log_reading
from recommender.store.database import Database
from recommender.store.datasets import Contents
from recommender.store.importing import Merged, staging

_READERS = {"sessions": read_sessions, "items": read_items, "edges": read_edges}


@dataclass(frozen=True)
class Imported:
    dataset: str
    rows_read: int
    rows_skipped: int
    written: Merged


def import_files(
    database: Database,
    contents: Contents,
    paths: Sequence[Path],
    dataset: str,
    options: ReadOptions,
    *,
    replace: bool = False,
    progress: Progress = lambda _fraction: None,
) -> Imported:
    """All of the files or none. With `replace`, they take the place of the dataset's `contents`."""
    if not dataset.strip() or not dataset.isprintable() or len(dataset) > 200:
        raise InputError(f"{dataset!r:.80} cannot be a dataset's name.")
    paths = list({os.path.realpath(path): path for path in paths}.values())  # each file once
    rows_read = rows_skipped = 0
    session_names: set[str] = set()  # a/mix.m3u and b/mix.m3u are two playlists
    with staging(database, dataset, replacing=contents if replace else None) as staged:
        for done, path in enumerate(paths):
            reading = _READERS[contents](path, options)
            reading.names_taken = session_names
            for batch in reading:
                staged.add(contents, batch.rows, file=done)
                if batch.items is not None:
                    staged.add("items", batch.items)
                rows_read += len(batch.rows)
                progress((done + (batch.fraction_read or 0)) / len(paths))
            log_reading(reading)
            rows_skipped += reading.skipped.count
        written = staged.merge()
    return Imported(dataset, rows_read, rows_skipped, written)
