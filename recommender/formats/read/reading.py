"""A file, folder or standard input, read as a stream of batches."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path, PurePosixPath
from typing import Protocol

import pyarrow as pa

from recommender.formats.read.files.archives import unpack
from recommender.formats.read.files.sources import STANDARD_INPUT, Source, open_sources
from recommender.formats.read.log import FileLog, Skipped
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.registry import choose_reader, data_files
from recommender.formats.read.rows import Rows


@dataclass(frozen=True)
class Batch:
    """Some rows and, from a file of sessions, what they say about their items."""

    rows: pa.Table
    items: pa.Table | None = None
    fraction_read: float | None = None


class Converter(Protocol):
    """Turns one file's cells into batches. It is made from the file's first rows."""

    shape: str  # what the file holds, in words; the files of one folder must agree

    def convert(self, rows: Rows) -> Batch: ...


class Reading:
    """Iterate it, once, for batches. Then `notes` and `skipped` are complete.

    Raises InputError while iterating, so consume it inside a transaction.
    """

    def __init__(
        self,
        path: Path | str,
        kind: Kind,
        options: ReadOptions,
        converter: Callable[[Rows, ReadOptions, str], Converter],
    ) -> None:
        self.notes: list[str] = []
        self.skipped = Skipped()
        self._path = Path(path)
        self._kind = kind
        self._options = options
        self._converter = converter
        name = "standard input" if str(path) == STANDARD_INPUT else str(path)
        self._log = FileLog(name, options.skip_bad_rows, self.notes, self.skipped)
        # Sessions named after files. Share it between readings, so a/mix and b/mix stay apart.
        self.names_taken: set[str] = set()
        self._first_shape: tuple[str, str] | None = None

    def __iter__(self) -> Iterator[Batch]:
        is_empty = True
        try:
            with closing(open_sources(self._path, data_files, self._log)) as files:
                unpacked = (unpack(file, data_files, self._log) for file in files)
                for source in chain.from_iterable(unpacked):
                    for batch in self._batches(source):
                        is_empty = False
                        yield batch
        except OSError as error:
            log = replace(self._log, name=error.filename or self._log.name)
            raise log.error(f"it cannot be read: {error.strerror or error}.") from None
        if is_empty and self.skipped.count:
            raise self._log.error(f"every row is bad. The first is {self.skipped.examples[0]}.")
        if is_empty:
            raise self._log.error(f"it is empty: there are no {self._kind} in it.")

    def _batches(self, source: Source) -> Iterator[Batch]:
        log = replace(self._log, name=source.name)
        reader = choose_reader(source, self._kind, log)
        converter = None
        for rows in filter(len, reader(source, self._kind, self._options, log)):
            if converter is None:
                converter = self._converter(rows, self._options, self._unique_name(source.path))
                self._check_shape(converter.shape, log)
            batch = converter.convert(rows)
            if batch.rows.num_rows:
                yield replace(batch, fraction_read=source.fraction_read())
        if converter is None:
            log.note(f"{source.name} has no rows.")

    def _unique_name(self, path: PurePosixPath) -> str:
        """The file's path without its suffix; with it, or numbered, if that name is taken."""
        names = chain(
            [str(path).removesuffix(path.suffix), str(path)], (f"{path} ({n})" for n in count(2))
        )
        name = next(name for name in names if name not in self.names_taken)
        self.names_taken.add(name)
        return name

    def _check_shape(self, shape: str, log: FileLog) -> None:
        """A download's folder often mixes tables: its films are not one long session."""
        self._first_shape = self._first_shape or (shape, log.name)
        first_shape, first_name = self._first_shape
        if shape != first_shape:
            raise log.error(
                f"it holds {shape}, but {first_name} holds {first_shape}. "
                "Name the files to read one by one, unpacked if they are in a zip."
            )
