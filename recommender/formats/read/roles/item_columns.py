"""Which columns hold an item's key and its title."""

from recommender.formats.read import names
from recommender.formats.read.arrays import share_matching
from recommender.formats.read.options import Kind
from recommender.formats.read.roles.columns import Columns, is_unnamed

_DESCRIPTIONS = (*names.TITLE, *names.ALBUM, *names.LATITUDE, *names.LONGITUDE, *names.SECONDS)


def guess_item_and_title(columns: Columns, kind: Kind) -> None:
    """An id if there is one; else the artist and the title together, as in a scrobble."""
    everything = columns.rows.names
    columns.guess("item", names.ITEM_ID)
    if kind == "items":  # among plays, a bare `id` is more likely the row's
        columns.guess("item", names.ROW_ID)
    artist = names.find(columns.free, names.ARTIST)
    name = names.find(columns.free, names.ITEM_NAME)
    # Beside a playlist's id, a bare `name` may be the playlist's.
    titles = names.TITLE[:-1] if columns["session"] and not artist else names.TITLE
    title = next(iter(columns["title"]), None) or names.find(everything, titles)
    if name and (title or not artist or _holds_ids(columns, name)):
        columns.offer("item", name)
    first = columns.free[0] if columns.free and not is_unnamed(columns.free[0]) else None
    if kind == "items" and first and (not artist or names.plain(first).endswith(("id", "key"))):
        columns.offer("item", first if names.plain(first) not in _DESCRIPTIONS else None)
    columns.offer("item", artist, title or name)
    columns.guess("item", (*names.ARTIST_ID, *names.LOCATION))
    columns.offer("item", title)
    columns.guess("item", (*names.ARTIST, "uri"))
    if len(everything) == 1 or list(map(names.plain, columns.free)) == ["id"]:
        columns.offer("item", next(iter(columns.free), None))
    if not columns["item"]:
        raise columns.unknown("item")
    if title is None:
        title = names.find(
            (each for each in everything if [each] != columns["item"]), names.ITEM_NAME
        )
    columns.offer("title", title)


def _holds_ids(columns: Columns, name: str) -> bool:
    return share_matching(columns.rows.text(name), r"\d+|spotify:\S+") == 1
