"""Which columns hold an item's key and its title."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import (
    Mask,
    changes,
    matches,
    null_where,
    repeats,
    share_matching,
    to_mask,
)
from recommender.formats.read.batch import FileContext
from recommender.formats.read.log import quoted
from recommender.formats.read.options import Kind
from recommender.formats.read.roles.columns import Columns, is_unnamed
from recommender.formats.read.rows import Rows, joined_key

_DESCRIPTIONS = (*names.TITLE, *names.ALBUM, *names.LATITUDE, *names.LONGITUDE, *names.SECONDS)
_TITLE_WORDS = re.compile(
    r"(?i)(song|track|content|recording|work|media).?(name|description)|tit(le|el|re|ulo|olo)"
)
_IDS = (*names.ITEM_ID, *names.ROW_ID, *names.ARTIST_ID, *names.OTHER_ID, *names.LOCATION)
# Among plays, these tell apart two films or two places of one name.
_TELLING = ("year", "releaseyear", *names.LATITUDE, *names.LONGITUDE)
_SUMMARY = r"(?i)(grand )?totals?:?|sum:?|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
_STRAY_TITLES = 0.1  # the share of rows in which an id may have another title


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
    keys = rows.key(parts)
    _leave_out_summary(rows, keys, rows.joined(columns["title"]))
    if len(parts) > 1 and columns["title"] == parts[-1:]:
        rows.leave_out(to_mask(keys.is_null()), "blank track")
        if kind == "sessions":
            rows.require(rows.joined(columns["title"]), columns["title"])
    rows.require(keys, parts)
    if len(parts) == 1 and "item" not in columns.flagged:
        _refuse_merging(columns, rows, keys, kind)
    return keys


def _leave_out_summary(rows: Rows, keys: pa.Array, titles: pa.Array) -> None:
    """A first or last row that is called "Total" or by a date, and lacks what all others have."""
    if len(rows) < 3:
        return
    places = [0, len(rows) - 1, 1]  # the second row shows whether such names are usual here
    *is_named, is_usual = matches(pc.coalesce(titles.take(places), keys.take(places)), _SUMMARY)
    for row in compress(places, is_named if not is_usual else ()):
        texts = map(rows.text, rows.guessable)
        if any(each.null_count <= len(rows) / 10 + 1 and not each[row].is_valid for each in texts):
            rows.leave_out(np.arange(len(rows)) == row, "summary row")


def _refuse_merging(columns: Columns, rows: Rows, keys: pa.Array, kind: Kind) -> None:
    """A guessed key that repeats with other values would make one item of several."""
    (key,), title, allowed = columns["item"], columns["title"], 0.0
    if kind == "sessions":
        is_name = names.plain(key) in (*names.TITLE, "movie", "place", "poi")
        telling = [each for each in columns.spare if is_name and names.plain(each) in _TELLING]
        telling = [] if names.find(rows.names, ["month"]) else telling  # then it is the play's year
    elif names.plain(key) in _IDS:
        telling, allowed = title if key != "item" else [], _STRAY_TITLES * len(rows)
    else:
        leaves = (each for each in columns.spare if not rows.fields_of(each))
        telling = [*title, *(each for each in leaves if names.plain(each) not in names.PER_PLAY)]
    for name in telling if telling and repeats(keys).any() else ():
        values = rows.text(name)
        counts = rows.good & to_mask(values.is_valid())
        if (differs := changes(values, null_where(keys, ~counts)) & counts).sum() > allowed:
            row = int(differs.argmax())
            is_key = kind == "items" and [name] == title and not repeats(values).any()
            raise rows.log.error(
                f"{key} would be the item, but {quoted(keys[row])} comes again with another "
                f"{name}. Pass --item {quoted(name if is_key else f'{key},{name}')} to keep them "
                f"apart, or --item {quoted(key)} to make them one item.",
                rows.lines[row],
            )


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
