"""Files of items: a key, a title, and any other columns as attributes."""

from pathlib import Path

from recommender.formats.read import names
from recommender.formats.read.batch import Batch, FileContext
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.reading import Reading
from recommender.formats.read.roles.columns import Columns
from recommender.formats.read.roles.item_columns import (
    guess_item_and_title,
    settled_keys,
    written_keys,
)
from recommender.formats.read.roles.privacy import without_private
from recommender.formats.read.roles.repeated_keys import RepeatedKeys
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.attributes import Attributes, json_objects


def read_items(path: Path | str, options: ReadOptions) -> Reading:
    """Batches of `item`, `title` and `attributes` (a JSON object), in file order."""
    return Reading(path, "items", options, Items)


class Items:
    def __init__(self, rows: Rows, options: ReadOptions, file: FileContext) -> None:
        self._file = file
        self._columns = columns = Columns(rows, "items", options)
        guess_item_and_title(columns, "items", file.service.key if file.service else ())
        columns.report()
        item, title = columns["item"], columns["title"]
        self.shape = "items with titles" if title else "items without titles"
        # Each part of a key that spans columns is an attribute too.
        used = [*title, *(item if len(item) == 1 else [])]
        self._seen = {name for name in used if names.plain(name) not in names.ALWAYS_KEPT}
        self._kept: list[str] = []
        self._repeated = RepeatedKeys(columns, "items")
        self._attributes = Attributes(rows, self._others(rows), options)

    def convert(self, rows: Rows) -> Batch:
        columns = self._columns
        item = written_keys(columns, rows, "items")
        title = rows.joined(columns["title"])
        attributes = json_objects(self._attributes.read(rows, self._others(rows)), len(rows))
        self._repeated.add(rows, item)
        item = settled_keys(columns, rows, item, self._file)
        return Batch(rows.keep({"item": item, "title": title, "attributes": attributes}))

    def finish(self) -> None:
        self._repeated.check()

    def _others(self, rows: Rows) -> list[str]:
        """The attributes' columns. In JSON, later records may bring new ones."""
        new = [name for name in rows.names if name not in self._seen and name not in rows.hidden]
        self._seen.update(new)
        is_history = self._file.service is not None or names.find(
            rows.names, names.MILLISECONDS_PLAYED
        )
        if is_history:
            new = [
                name for name in new if names.plain(name) not in (*names.PER_PLAY, *names.PROFILE)
            ]
        public = without_private(rows, new, of_plays=bool(is_history))
        # An object is one attribute, unless a field of it has a role or must not be kept.
        for name in [name for name in new if name in rows.nested]:
            if fields := rows.fields_of(name):
                is_whole = {name, *fields} <= {*public}
                public = [each for each in public if each not in (fields if is_whole else [name])]
        self._kept += public
        return self._kept
