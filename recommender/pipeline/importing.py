"""Files into a dataset."""

import logging
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from recommender.formats.read.batch import Batch
from recommender.formats.read.edges import read_edges
from recommender.formats.read.feedback import read_feedback
from recommender.formats.read.item_keys import ItemKeys
from recommender.formats.read.items import read_items
from recommender.formats.read.log import quoted
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.reading import NoPlaysError
from recommender.formats.read.roles.privacy import is_private
from recommender.formats.read.sessions import read_sessions
from recommender.parallel import Progress
from recommender.pipeline.files import log_reading
from recommender.pipeline.library import log_coverage, matched_share, rejoin
from recommender.store.imports.datasets import Contents
from recommender.store.imports.importing import Merged, Staging, staging
from recommender.store.server.database import Database
from recommender.wording import counted

logger = logging.getLogger(__name__)

_READERS = {
    "sessions": read_sessions,
    "items": read_items,
    "edges": read_edges,
    "feedback": read_feedback,
}


@dataclass(frozen=True)
class Imported:
    dataset: str
    rows_read: int
    rows_skipped: int
    written: Merged
    left_out: dict[str, int]
    recognised: list[str]


def import_files(
    database: Database,
    contents: Contents,
    paths: Sequence[Path],
    dataset: str,
    options: ReadOptions,
    *,
    replace: bool = False,
    append: bool = False,
    progress: Progress = lambda _fraction: None,
) -> Imported:
    """All of the files or none. With `replace`, they take the place of the dataset's `contents`.

    With `append`, plays are added even where the dataset seems to have them in another form.
    """
    paths = list({os.path.realpath(path): path for path in paths}.values())  # each file once
    rows_read = rows_skipped = 0
    session_names: Counter[str] = Counter()  # a/mix.m3u and b/mix.m3u are two playlists
    left_out: Counter[str] = Counter()
    recognised: list[str] = []
    with staging(database, dataset, replacing=contents if replace else None) as staged:
        private = [name for name in staged.attribute_names() if is_private(name, of_plays=False)]
        keys = ItemKeys(staged.superseding.stored_keys)
        for done, path in enumerate(paths):
            reading = _READERS[contents](path, options)
            reading.session_names, reading.keys = session_names, keys
            reading.adds_to_history = bool(staged.had_sessions)
            try:
                for batch in reading:
                    _stage(staged, contents, batch, done)
                    rows_read += len(batch.rows)
                    progress((done + (batch.fraction_read or 0)) / len(paths))
            except NoPlaysError:  # such as the file of podcasts, among those of a history
                if not rows_read and done == len(paths) - 1:
                    raise
            log_reading(reading)
            rows_skipped += reading.skipped.count
            left_out += reading.left_out
            recognised += [name for name in reading.recognised if name not in recognised]
        keys.complete()
        staged.feedback.rename(keys.elsewhere(staged.feedback.names()) | keys.renamed)
        staged.superseding.rename(keys.renamed, keys.same_song)
        written = staged.merge(contents, append=append)
        coverage = rejoin(staged.library)
        if contents == "feedback":
            _warn_of_strangers(*staged.feedback.strangers())
    _log_merging(written, keys)
    if coverage and coverage.songs and contents == "sessions":
        log_coverage(coverage)
        logger.info("%s", matched_share(coverage))
    if left_out and staged.had_sessions:
        logger.info("If an earlier import stored what is left out here, only --replace removes it.")
    if private:
        logger.warning(
            "The dataset's items have attributes that look private: %s. To be rid of them, "
            "run `recommender datasets remove`, and import its files again.",
            ", ".join(map(quoted, sorted(private))),
        )
    return Imported(dataset, rows_read, rows_skipped, written, dict(left_out), recognised)


def _stage(staged: Staging, contents: Contents, batch: Batch, file: int) -> None:
    staged.add(
        contents,
        batch.rows,
        file,
        is_newest_first=batch.is_newest_first,
        is_rounded=batch.is_rounded,
    )
    if batch.items is not None:
        staged.add("items", batch.items)
    if batch.feedback is not None:
        staged.add("feedback", batch.feedback, file)
    if batch.misread_as:
        staged.misread_as.add(batch.misread_as)
    if batch.twins is not None:
        staged.superseding.add_twins(batch.twins)


def _warn_of_strangers(by_item: int, example: str | None, by_user: int) -> None:
    """A ban that meets no item or user would fail in silence."""
    if by_item:
        logger.warning(
            "The dataset lacks the item of %s, such as %s. If its keys differ, pass --item.",
            counted(by_item, "row"),
            quoted(example),
        )
    if by_user:
        logger.warning(
            "The dataset's plays lack the user of %s. Pass --user with the column that has their"
            " keys, or --user none if they name no user.",
            counted(by_user, "row"),
        )


def _log_merging(written: Merged, keys: ItemKeys) -> None:
    if keys.respelt:
        spellings, example = counted(len(keys.respelt), "spelling"), quoted(min(keys.respelt))
        logger.info(
            "Joined %s to keys that differ only in case or quotes, such as %s.", spellings, example
        )
    if written.items_joined:
        items = counted(written.items_joined, "item")
        logger.info("Moved the plays of %s of the dataset to the same songs' other keys.", items)
    if written.plays_superseded:
        plays = counted(written.plays_superseded, "play")
        logger.info("Replaced %s that the dataset had at less exact times.", plays)
    if written.repeated:
        logger.info("Dropped %s.", counted(written.repeated, "repeated row"))
