"""Which columns hold an item's key and its title."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import Mask, matches, null_where, share_matching, to_mask
from recommender.formats.read.batch import FileContext
from recommender.formats.read.log import quoted
from recommender.formats.read.options import Kind
from recommender.formats.read.roles.columns import Columns, is_unnamed
from recommender.formats.read.rows import Rows, joined_key
from recommender.formats.read.values.numbers import NUMBER

_DESCRIPTIONS = (*names.TITLE, *names.ALBUM, *names.LATITUDE, *names.LONGITUDE, *names.SECONDS)
_TITLE_WORDS = re.compile(
    r"(?i)(song|track|content|recording|work|media).?(name|description)|tit(le|el|re|ulo|olo)"
)
_SUMMARY = r"(?i)(grand )?totals?:?|sum:?|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"


def guess_item_and_title(columns: Columns, kind: Kind, key: Sequence[str] = ()) -> None:
    """An id if there is one; else the artist and the title together, as in a scrobble."""
    everything = columns.rows.guessable
    if key:
        columns.offer("item", *key)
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
    if kind == "items" and first and (usual := names.plain(first)) not in _DESCRIPTIONS:
        is_id = usual.endswith(("id", "key")) and usual not in names.SESSION
        columns.offer("item", first if is_id or not artist else None)
    columns.offer("item", artist, title or name)
    columns.guess("item", (*names.ARTIST_ID, *names.LOCATION))
    columns.offer("item", title)
    if artist and columns.is_open("item"):
        _refuse_hidden_titles(columns, artist)
    columns.guess("item", (*names.ARTIST, "uri", *names.OTHER_ID))
    if len(everything) == 1 or list(map(names.plain, columns.free)) == ["id"]:
        columns.offer("item", next(iter(columns.free), None))
    if not columns["item"]:
        raise columns.unknown("item")
    if title is None:
        others = (each for each in everything if [each] != columns["item"])
        title = names.find(others, names.ITEM_NAME) or names.find(everything, ["stopname"])
    columns.offer("title", title)


def written_keys(columns: Columns, rows: Rows, kind: Kind) -> pa.Array:
    """Each row's key as the file spells it. Rows that stand for no item are left out."""
    parts = columns["item"]
    keys, titles = rows.key(parts), rows.joined(columns["title"])
    ends_in_title = len(parts) > 1 and columns["title"] == parts[-1:]
    if ends_in_title:
        rows.leave_out(to_mask(keys.is_null()), "blank track")
    _leave_out_summaries(rows, pc.coalesce(titles, keys))
    if ends_in_title and kind == "sessions":
        rows.require(titles, columns["title"])
    return rows.require(keys, parts)


def _leave_out_summaries(rows: Rows, labels: pa.Array) -> None:
    """Rows at either end that are called "Total" or by a date, and lack what the others have."""
    if len(rows) < 3:
        return
    ends = np.unique([0, 1, 2, len(rows) - 1])  # a row of units may come before a summary
    named = ends[matches(labels.take(ends), _SUMMARY)]
    artist = names.find(rows.guessable, names.ARTIST)
    for row in named if len(named) <= 2 else ():  # or else such names are usual here
        texts = [rows.text(name) for name in rows.guessable]
        lacks = any(not t[row].is_valid and t.null_count <= len(rows) / 10 + 2 for t in texts)
        if not lacks or (artist and rows.text(artist)[row].is_valid):
            continue
        is_under_units = row == 1 and any(
            t[0].is_valid and share_matching(t[:1], NUMBER) < share_matching(t[2:], NUMBER)
            for t in texts
        )
        rows.leave_out((np.arange(len(rows)) == 0) & is_under_units, "summary row")
        if row == len(rows) - 1 or not rows.good[:row].any():
            rows.leave_out(np.arange(len(rows)) == row, "summary row")


def settled_keys(columns: Columns, rows: Rows, written: pa.Array, file: FileContext) -> pa.Array:
    """The keys, with one spelling for each song. Rows that are not good have no say in it."""
    keys = written
    named = _are_names(columns, rows, written, file) & rows.good
    overlap = file.service.overlap if file.service else None
    if overlap == "ids" and "item" not in columns.flagged:
        file.keys.identify(null_where(song_names(columns, rows), named | ~rows.good), written)
    if named.any():
        chosen = file.keys.of(null_where(written, ~named), prefer_ids=overlap is not None)
        keys = pc.coalesce(chosen, written) if chosen.null_count else chosen
    file.keys.renamed |= rows.former_keys(columns["item"], keys)
    return keys


def song_names(columns: Columns, rows: Rows) -> pa.Array:
    """Each row's "Artist - Title", whatever its key is."""
    artist = names.find(rows.guessable, names.ARTIST)
    return joined_key([rows.joined([artist] if artist else []), rows.joined(columns["title"])])


def _are_names(columns: Columns, rows: Rows, keys: pa.Array, file: FileContext) -> Mask:
    """Which keys are made of an artist and a title. Playlists have them beside locations."""
    parts = columns["item"]
    if len(parts) > 1:
        has_artist = any("artist" in names.plain(name) for name in parts)
        return np.full(len(rows), has_artist or parts[-1:] == columns["title"])
    if file.service or (parts == ["item"] and "location" in rows.names):
        return to_mask(pc.equal(keys, song_names(columns, rows)))
    return np.zeros(len(rows), bool)


def _refuse_hidden_titles(columns: Columns, artist: str) -> None:
    """Artists can be the items, but hardly beside a column that seems to name their songs."""
    for name in columns.free:
        is_known = names.plain(name) in (*names.KNOWN["sessions"], *names.PER_PLAY)
        if not is_known and _TITLE_WORDS.search(name):
            raise columns.rows.log.error(
                f"is an item an artist, or a song? Pass --item {quoted(artist)} for artists, or "
                f"--item {quoted(f'{artist},{name}')} --title {quoted(name)} for songs."
            )


def _holds_ids(columns: Columns, name: str) -> bool:
    return share_matching(columns.rows.text(name), r"\d+|spotify:\S+") == 1
