"""A column that says what kind of event each row is, and which of the kinds are plays."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import changes, matches, repeats, share_matching, to_mask
from recommender.formats.read.log import EXAMPLES, quoted
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.roles.columns import Columns
from recommender.formats.read.rows import Rows

_NAME = re.compile("(event|action|feedback|interaction|behaviou?r|reaction)(type|kind|name)?")
_NO_PLAY = (
    r"(dis|un)(like|love|favou?rite|follow|save)d?|thumbs?.?down|down.?vote|hated?|ban(ned)?|hide"
    r"|not.?interested|remove(d|.?from.*)?|impression|preview|trailer|teaser(.trailer)?|hook|recap"
    r"|promo(tional)?"
)
_SKIP = "skip(ped)?"
_KIND = (
    rf"(?i){_NO_PLAY}|{_SKIP}|thumbs?.?up|(play|listen|view|watch|click|like|love|favou?rite|buy"
    r"|purchase|order|(add.?to.?)?cart|pause|start|stop|complete)(s|e?d)?"
)
_MOST_KINDS = 20


def guess_event(columns: Columns) -> None:
    """By its values, or by its name unless it stays with the item, as a concert's genre would."""
    rows, found = columns.rows, []
    for name in (each for each in columns.free if names.plain(each) not in names.KNOWN["sessions"]):
        values = rows.text(name)
        if share_matching(values.drop_null()[:1000], _KIND) > 0.5:
            found.append(name)
        elif _NAME.fullmatch(names.plain(name)) and len(pc.unique(values)) <= _MOST_KINDS:
            items = rows.key(columns["item"])
            found += [name] if changes(values, items).any() or not repeats(items).any() else []
    with_others = [n for n in found if matches(pc.unique(rows.text(n)), f"(?i){_NO_PLAY}").any()]
    columns.offer("event", next(iter(with_others or found), None))


def leave_out_events(columns: Columns, rows: Rows, options: ReadOptions) -> None:
    """Those that `--keep-events` does not name; without it, dislikes, previews and the like."""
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
