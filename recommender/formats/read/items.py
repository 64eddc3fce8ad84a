"""Files of items: a key, a title, and any other columns as attributes."""

from pathlib import Path

from recommender.formats.read.options import ReadOptions
from recommender.formats.read.reading import Batch, Reading
from recommender.formats.read.roles.columns import Columns
from recommender.formats.read.roles.item_columns import guess_item_and_title
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.attributes import Attributes, json_objects


def read_items(path: Path | str, options: ReadOptions) -> Reading:
    """Batches of `item`, `title` and `attributes` (a JSON object), in file order."""
    return Reading(path, "items", options, _Items)


class _Items:
    def __init__(self, rows: Rows, options: ReadOptions, file_name: str) -> None:
        columns = Columns(rows, "items", options)
        guess_item_and_title(columns, "items")
        columns.report()
        self._item, self._title = columns["item"], columns["title"]
        self.shape = "items with titles" if self._title else "items without titles"
        # Each part of a key that spans columns is an attribute too.
        self._taken = {*self._title, *(self._item if len(self._item) == 1 else [])}
        self._attributes = Attributes(rows, self._others(rows), options)

    def convert(self, rows: Rows) -> Batch:
        item = rows.require(rows.key(self._item), self._item)
        title = rows.joined(self._title)
        attributes = json_objects(self._attributes.read(rows, self._others(rows)), len(rows))
        return Batch(rows.keep({"item": item, "title": title, "attributes": attributes}))

    def _others(self, rows: Rows) -> list[str]:
        return [name for name in rows.names if name not in self._taken]
