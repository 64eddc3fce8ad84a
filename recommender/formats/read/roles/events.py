"""A column that says what kind of event each row is, and which of the kinds are plays."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import changes, matches, share_matching, stays_with, to_mask
from recommender.formats.read.log import EXAMPLES, quoted
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.roles.columns import Columns
from recommender.formats.read.rows import Rows

_NAME = re.compile("(event|action|feedback|interaction|behaviou?r|reaction)(type|kind|name)?")
_NO_PLAY = (
    r"(dis|un)(like|love|favou?rite|follow|save)d?|thumbs?.?down|down.?vote|hated?|ban(ned)?|hide"
    r"|block(ed)?"
    r"|not.?interested|remove(d|.?from.*)?|impression|preview|trailer|teaser(.trailer)?|hook|recap"
    r"|promotional"
)
_SKIP = "skip(ped)?"
_KIND = (
    rf"(?i){_NO_PLAY}|{_SKIP}|thumbs?.?up|(play|listen|view|watch|click|like|love|favou?rite|buy"
    r"|purchase|order|(add.?to.?)?cart|pause|start|stop|complete)(s|e?d)?"
)
_MOST_KINDS = 20


def guess_event(columns: Columns) -> None:
    """Of several columns that hold kinds of event, the first that has some to leave out."""
    unknown = (name for name in columns.free if names.plain(name) not in names.KNOWN["sessions"])
    found = [name for name in unknown if _holds_kinds(columns, name)]
    found.sort(key=lambda name: not _has_unwanted(columns.rows, name))
    columns.offer("event", next(iter(found), None))


def item_kinds(columns: Columns) -> list[str]:
    """The guessed event column, if it may as well describe the item: a series is "completed"."""
    rows, found = columns.rows, columns["event"]
    if not found or "event" in columns.flagged or _has_unwanted(rows, found[0]):
        return []
    values, items = rows.text(found[0]), rows.key(columns["item"])
    return found if len(pc.unique(values)) > 1 and not changes(values, items).any() else []


def _has_unwanted(rows: Rows, name: str) -> bool:
    return bool(matches(pc.unique(rows.text(name)), f"(?i){_NO_PLAY}|{_SKIP}").any())


def _holds_kinds(columns: Columns, name: str) -> bool:
    """By most of its distinct values; or by its name or commonest values, if not the item's own."""
    values = columns.rows.text(name)
    sample = values.drop_null()[:1000]
    if share_matching(pc.unique(sample), _KIND) > 0.5:
        return True
    is_named = _NAME.fullmatch(names.plain(name)) and len(pc.unique(values)) <= _MOST_KINDS
    is_likely = is_named or share_matching(sample, _KIND) > 0.5
    return bool(is_likely) and not stays_with(values, columns.rows.key(columns["item"]))


def leave_out_events(columns: Columns, rows: Rows, options: ReadOptions) -> None:
    """Leave out the kinds that `--keep-events` does not name, or else dislikes and the like."""
    if not columns["event"]:
        if options.keep_events:
            raise columns.unknown("event")
        return
    kinds = pc.utf8_lower(rows.joined(columns["event"])).fill_null("")
    if options.keep_events:
        wanted = [kind.strip() for kind in options.keep_events.lower().split(",")]
        is_other = ~to_mask(pc.is_in(kinds, pa.array(wanted)))
    else:  # where the file says how long each played, that tells the skips
        has_length = names.find(rows.names, (*names.MILLISECONDS_PLAYED, *names.SECONDS_PLAYED))
        others = _NO_PLAY if options.keep_skips or has_length else f"{_NO_PLAY}|{_SKIP}"
        is_other = matches(kinds, others)
    plays, left = (_listed(kinds.filter(mask & rows.good)) for mask in (~is_other, is_other))
    rows.log.note(
        f"{' + '.join(columns['event'])} holds kinds of event. Plays: {plays}. Left out: {left}. "
        "To choose, pass --keep-events."
    )
    rows.leave_out(is_other, "unwanted event")


def _listed(kinds: pa.Array) -> str:
    found = sorted(pc.unique(kinds).to_pylist())
    return ", ".join(map(quoted, found[:EXAMPLES])) + ", ..." * (len(found) > EXAMPLES) or "none"
