"""A file, folder or standard input, read as a stream of batches.

A folder or zip that holds a known export is a download. There, files that are no part of the
history are passed over. Anywhere else every table must be readable, and all of one kind.
"""

import re
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain, count
from pathlib import Path, PurePosixPath

import pyarrow as pa

from recommender.errors import InputError
from recommender.formats.read import names
from recommender.formats.read.batch import Batch, FileContext, MakeConverter
from recommender.formats.read.files.archives import ZIP_MAGIC, unpack
from recommender.formats.read.files.decoding import head_text
from recommender.formats.read.files.sources import STANDARD_INPUT, Source, open_sources
from recommender.formats.read.item_keys import ItemKeys
from recommender.formats.read.log import EXAMPLES, FileLog, Skipped
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers import registry
from recommender.formats.read.roles.nested_columns import usual_fields
from recommender.formats.read.rows import Rows
from recommender.formats.read.services.registry import (
    find_catalogue,
    find_service,
    is_error_page,
    may_be_service,
)
from recommender.formats.read.services.service import Service
from recommender.formats.text import printable
from recommender.wording import counted

# The kinds of row that are left out on a guess, each with the flag that keeps them.
_KEPT_BY = {
    "skip": "--keep-skips or a lower --min-played",
    "unwanted event": "--keep-events or --event none",
    "non-music video": "--keep-videos",
}
_FEW_ROWS = 10
_SKIPS_PER_PLAY = 3  # a listener may well skip most songs


class NoPlaysError(InputError):
    """The rows are sound, but all are skips, episodes or the like."""


class Reading:
    """Iterate it, once, for batches. Then `notes`, `skipped` and `left_out` are complete.

    Raises InputError while iterating, so consume it inside a transaction. `describer` converts the
    catalogue that a download may have beside its history.
    """

    def __init__(
        self,
        path: Path | str,
        kind: Kind,
        options: ReadOptions,
        converter: MakeConverter,
        describer: MakeConverter | None = None,
    ) -> None:
        self.notes: list[str] = []
        self.skipped = Skipped()
        self.left_out: Counter[str] = Counter()
        self.recognised: list[str] = []
        self._path = Path(path)
        self._kind = kind
        self._options = options
        self._converter = converter
        self._describer = describer
        name = "standard input" if str(path) == STANDARD_INPUT else str(path)
        self._log = FileLog(
            name, options.skip_bad_rows, self.notes, self.skipped, left_out=self.left_out
        )
        # Share these between readings, so that a/mix and b/mix stay apart and songs do not.
        self.session_names: Counter[str] = Counter()
        self.keys = ItemKeys()
        self.adds_to_history = False  # one night's plays may be nearly all skips
        self._first_shape: tuple[str, str] | None = None
        self._is_download = False
        self._passed_over: list[str] = []
        self._catalogues: list[pa.Table] = []

    def __iter__(self) -> Iterator[Batch]:
        last, files, kept = None, 0, 0
        try:
            with closing(self._sources()) as sources:
                for source in sources:
                    files += 1
                    for last in self._batches(source):
                        kept += len(last.rows)
                        yield last
        except OSError as error:
            log = replace(self._log, name=error.filename or self._log.name)
            raise log.error(f"it cannot be read: {error.strerror or error}.") from None
        if last is None or not kept:
            raise self._why_empty(files)
        self._refuse_to_drop_most(kept)
        for catalogue in self._catalogues:
            keys = self.keys.met(catalogue["item"].combine_chunks())
            titles = pa.nulls(len(keys), pa.string())
            items = pa.table({"item": keys, "title": titles, "attributes": catalogue["attributes"]})
            yield Batch(last.rows[:0], items.filter(keys.is_valid()), last.fraction_read)
        if self._passed_over:
            self.notes.append(self._passed_over_note())

    def _sources(self) -> Generator[Source, None, None]:
        """The plain files. A folder or zip is first looked through for an export."""
        quiet = FileLog(self._log.name, skip_bad_rows=True)
        is_folder = str(self._path) != STANDARD_INPUT and self._path.is_dir()
        if is_folder:
            with closing(open_sources(self._path, registry.data_files, quiet)) as files:
                self._is_download = any(self._holds_export(file, quiet) for file in files)
        with closing(open_sources(self._path, registry.data_files, self._log)) as files:
            for file in files:
                if not is_folder and file.head.startswith(ZIP_MAGIC):
                    self._is_download = self._holds_export(file, quiet)
                    file.stream.seek(0)
                for source in unpack(file, registry.data_files, self._log):
                    is_named = source.name == self._log.name
                    if is_named or registry.is_wanted(source, self._kind, self._is_download):
                        yield source
                    else:
                        self._passed_over.append(source.path.name)

    def _holds_export(self, file: Source, quiet: FileLog) -> bool:
        with closing(unpack(file, registry.data_files, quiet)) as sources:
            for source in sources:
                if registry.is_export(source, self._kind):
                    return True
                if self._kind in ("sessions", "items") and may_be_service(source):
                    try:
                        read = registry.choose_format(source, self._kind, quiet).read
                        rows = next(read(source, self._kind, self._options, replace(quiet)), None)
                    except InputError:  # it is damaged, which reading it will tell
                        return True
                    if rows and find_service(rows):
                        return True
        return False

    def _batches(self, source: Source) -> Iterator[Batch]:
        log = replace(self._log, name=source.name, session_names=self.session_names)
        if (opened := self._open(source, log)) is None:
            return
        first, others = opened
        service, with_usual_names = usual_names(first, self._kind, self._options)
        if service:
            self._recognise(service.name)
        converter = None
        for rows in map(with_usual_names, chain([first], others)):
            if service and not rows.good.any():
                continue
            if converter is None:
                context = FileContext(self._unique_name(source.path), service, self.keys)
                converter = self._converter(rows, self._options, context)
                self._check_shape(converter.shape, log)
            batch = converter.convert(rows)
            if batch.rows.num_rows or batch.feedback:
                yield replace(batch, fraction_read=source.fraction_read())
        if converter:
            converter.finish()

    def _open(self, source: Source, log: FileLog) -> tuple[Rows, Iterator[Rows]] | None:
        """A file's first rows and the rest; None if it has none that are to be imported."""
        if self._is_download and is_error_page(source):
            log.note(f"A page is missing: {source.name} holds an error. Download it again.")
            log.left_out["missing page"] += 1
            return None
        take_back, is_history = log.checkpoint(), True
        try:
            is_history = not self._is_download or may_be_service(source)
            format = registry.choose_format(source, self._kind, log)
            is_history = is_history or format.is_playlist or format.is_export
            chunks = filter(len, format.read(source, self._kind, self._options, log))
            first = next(chunks, None)
            if first and self._is_download and not (format.is_playlist or format.is_export):
                if catalogue := find_catalogue(source, first):
                    self._describe(catalogue, chain([first], chunks), log)
                    return None
                is_history = bool(find_service(first)) or _is_own_table(first.guessable, self._kind)
        except InputError:
            # A damaged part of the history must not pass for an unrelated file.
            if is_history or _is_own_table(_header_names(source), self._kind):
                raise
        if not is_history:
            take_back()
            self._passed_over.append(source.path.name)
        elif first is None:
            log.note(f"{source.name} has no rows.")
        else:
            if not format.is_general:
                self._recognise(format.name)
            return first, chunks
        return None

    def _describe(self, catalogue: Service, chunks: Iterator[Rows], log: FileLog) -> None:
        """Its items wait until the history has said which of them were played."""
        context = FileContext("", catalogue, ItemKeys())
        for rows in chunks:
            rows.log = FileLog(log.name, skip_bad_rows=True)
            described = catalogue.apply(rows)
            make = self._describer or self._converter
            self._catalogues.append(make(described, ReadOptions(), context).convert(described).rows)
        log.note(f"Took the details of songs from {catalogue.name}.")

    def _recognise(self, name: str) -> None:
        if name not in self.recognised:
            self.notes.insert(len(self.recognised), f"Read as {name}.")
            self.recognised.append(name)

    def _passed_over_note(self) -> str:
        listed = ", ".join(self._passed_over[:EXAMPLES])
        more = ", ..." if len(self._passed_over) > EXAMPLES else ""
        files = counted(len(self._passed_over), "unrelated file")
        return printable(f"Passed over {files}: {listed}{more}.")

    def _refuse_to_drop_most(self, kept: int) -> None:
        lost = Counter({noun: self.left_out[noun] for noun in (*_KEPT_BY, "blank track")})
        are_skips_meant = self._options.min_played or self.adds_to_history
        if are_skips_meant or lost["skip"] <= _SKIPS_PER_PLAY * kept:
            del lost["skip"]
        if self._options.keep_events:
            del lost["unwanted event"]
        if lost.total() > max(kept, _FEW_ROWS) and not self._options.allow_drops:
            raise self._log.error(
                f"it would keep only {counted(kept, 'row')}, and leave out "
                f"{describe_left_out(+lost)} To go on without them, pass --allow-drops."
            )

    def _why_empty(self, files: int) -> InputError:
        if self.skipped.count:
            return self._log.error(f"every row is bad. The first is {self.skipped.examples[0]}.")
        if self.left_out:
            wanted = "plays" if self._kind == "sessions" else self._kind
            reason = f"it holds no {wanted}, only {describe_left_out(self.left_out)}"
            return NoPlaysError(str(self._log.error(reason)))
        if not files:
            others = "".join(f" {note}" for note in self.notes)  # which name the files left out
            return self._log.error(
                f"it holds no table, playlist or export that can be read.{others}"
            )
        nothing = "is no feedback" if self._kind == "feedback" else f"are no {self._kind}"
        return self._log.error(f"it is empty: there {nothing} in it.")

    def _unique_name(self, path: PurePosixPath) -> str:
        """The file's path without its suffix; with it, or numbered, if that name is taken."""
        names = chain(
            [str(path).removesuffix(path.suffix), str(path)], (f"{path} ({n})" for n in count(2))
        )
        name = next(name for name in names if name not in self.session_names)
        self.session_names[name] += 1
        return name

    def _check_shape(self, shape: str, log: FileLog) -> None:
        """A download's folder often mixes tables: its films are not one long session."""
        self._first_shape = self._first_shape or (shape, log.name)
        first_shape, first_name = self._first_shape
        if shape != first_shape and not self._is_download:
            raise log.error(
                f"it holds {shape}, but {first_name} holds {first_shape}. "
                "Name the files to read one by one, unpacked if they are in a zip."
            )


def describe_left_out(left_out: Counter[str]) -> str:
    """The end of a sentence that counts the rows, and one that says how to keep them."""
    counts = ", ".join(counted(number, noun) for noun, number in left_out.most_common())
    flags = "; ".join(flag for noun, flag in _KEPT_BY.items() if noun in left_out)
    return f"{counts}. To keep such rows, pass {flags}." if flags else f"{counts}."


def usual_names(
    first: Rows, kind: Kind, options: ReadOptions
) -> tuple[Service | None, Callable[[Rows], Rows]]:
    """The file's service, and what adds its fields, or nested ones, under usual names."""
    if kind != "edges" and (service := find_service(first)):
        return service, service.apply
    return None, partial(_with_fields, usual_fields(first, kind, options) if first.nested else {})


def _with_fields(fields: dict[str, str], rows: Rows) -> Rows:
    if not fields:
        return rows
    present = {name: path for name, path in fields.items() if path in rows.names}
    added = {name: rows.cells[path].combine_chunks() for name, path in present.items()}
    return rows.with_columns(added, {*fields.values()})


def _header_names(source: Source) -> list[str]:
    """What the columns would be called, if the file is delimited text."""
    line = re.match(r"[^\r\n{\[]*", head_text(source))
    return re.split("[\t,;|]", line[0]) if line else []


def _is_own_table(columns: Sequence[str], kind: Kind) -> bool:
    """Whether a table beside an export is clearly someone's own, and is to be read with it."""

    def has(*usual: str) -> bool:
        return names.find(columns, usual) is not None

    if kind == "items":
        return has(*names.ITEM_ID) and has(*names.TITLE)
    is_named = has(*names.ARTIST) and has(*names.TITLE, *names.ITEM_NAME)
    is_exportify = has("trackuri") and has("addedat")
    return is_exportify or (has(*names.TIME, *names.SESSION) and (is_named or has(*names.ITEM_ID)))
