"""Which column says when an item was played."""

import re
from functools import partial

import pyarrow as pa

from recommender.errors import InputError
from recommender.formats.read import names
from recommender.formats.read.arrays import changes, share_matching, stays_with
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.roles.columns import Columns
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.times import CLOCK, Times

_WRITTEN = rf".*\d.*\d{{2}}[T, ]+{CLOCK}.*"
_EPOCH = r"1\d{9}(\d{3})?"
_DATE = r"\d{1,4}[-/. ]\w{1,9}[-/. ]\d{2,4}|\w{3,9} \d\d?, \d{4}"
_VAGUE = ("date", "createdat")  # as likely the day on which the row was written
_OF_TIME = re.compile("(?i)date|time|when|(at|ts)$")
_OF_PLAY = re.compile(
    "(?i)watch|(?<!dis)play(?!list)|listen|(?<!re)view|visit|heard|seen|scrobbl|event"
)
# Times of something other than the play.
_OF_OTHER = re.compile(
    "(?i)releas|publi|birth|added|updat|modif|expir|first|last|offline|^end|join|regist|sign.?up"
)
_SAMPLE = 1000
_SHARE = 0.1  # of the rows, for a difference to be more than a few mistakes


def guess_time(columns: Columns) -> None:
    """A clock time alone is no time (it may be a track's length), but it completes a date."""
    usual = [name for name in columns.free if names.plain(name) in names.TIME]
    clocks = [n for n in usual if _holds(columns, n, rf"(?i){CLOCK}(\.\d+)? ?([ap]m)?", 0.5)]
    best = names.find((name for name in usual if name not in clocks), names.TIME)
    if best and clocks and names.plain(best) == "date":
        columns.offer("time", best, clocks[0])
    columns.offer("time", best)


def weigh_other_times(columns: Columns, options: ReadOptions) -> None:
    """Stop if another column is as likely the time of the play. Mention the less likely ones."""
    rows, chosen = columns.rows, ",".join(columns["time"])
    if not chosen or "time" in columns.flagged:
        return
    is_vague = names.plain(columns["time"][0]) in _VAGUE
    for name in filter(partial(_may_time_plays, columns), columns.free):
        is_earlier, is_later = _days_apart(columns, name, options)
        is_likelier = _OF_PLAY.search(name) and not _OF_PLAY.search(chosen)
        # A row is written after its play. A later time is more often a due date or a delivery.
        if (is_earlier and (is_likelier or is_vague)) or (is_later and is_likelier and is_vague):
            raise rows.log.error(
                f"{chosen} and {name} hold different times. Which is the time of the play? "
                f"Pass --time {quoted(name)} or --time {quoted(chosen)}."
            )
        if is_earlier or is_later:
            rows.log.note(f"{name} holds other times. To use those, pass --time {quoted(name)}.")


def _may_time_plays(columns: Columns, name: str) -> bool:
    """A date that stays with its item or its user, as a premiere's or a birthday, does not."""
    pattern = f"{_WRITTEN}|{_DATE}|{_EPOCH}" if _OF_TIME.search(name) else f"{_WRITTEN}|{_DATE}"
    if _OF_OTHER.search(name) or not _holds(columns, name, pattern):
        return False
    rows = columns.rows
    return not any(
        stays_with(rows.text(name), rows.key(columns[role])) for role in ("item", "user")
    )


def _days_apart(columns: Columns, other: str, options: ReadOptions) -> tuple[bool, bool]:
    """Whether `other` is often a day or more before the chosen time, and whether after it.

    A play's start and end, or one moment in two zones, are closer than that.
    """
    rows, both = columns.rows, (columns["time"], [other])
    sample = Rows(rows.cells[:_SAMPLE], rows.lines, FileLog("", skip_bad_rows=True))
    try:
        times = [Times(each, options).read(sample).cast(pa.int64()) for each in both]
    except InputError:  # such as an unclear order of day and month
        return bool(sample.joined(both[0]) != sample.text(other)), False
    first, second = (each.to_numpy(zero_copy_only=False) for each in times)
    days = (second - first) / 86_400e6
    return bool((days <= -1).mean() > _SHARE), bool((days >= 1).mean() > _SHARE)


def refuse_hidden_times(columns: Columns) -> None:
    """Items that come back, each time at another moment, are a history and not one playlist."""
    rows = columns.rows
    for name in columns.spare if columns.is_open("time") else ():
        if names.plain(name) in names.PER_PLAY or not _holds(columns, name, f"{_WRITTEN}|{_EPOCH}"):
            continue
        if changes(rows.text(name), rows.key(columns["item"])).mean() >= _SHARE:
            raise rows.log.error(
                f"it would be one session, but {name} looks like the times of a history. "
                f"Pass --time {quoted(name)}, or --time none if it is one session."
            )


def _holds(columns: Columns, name: str, pattern: str, share: float = 0.9) -> bool:
    return share_matching(columns.rows.text(name)[:_SAMPLE], pattern) > share
