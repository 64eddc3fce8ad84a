"""The roles of the columns in a file of sessions, and which of the rest describe the item."""

from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import first_occurrences, share_matching, to_mask
from recommender.formats.read.log import quoted
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.roles.columns import Columns, is_unnamed
from recommender.formats.read.roles.item_columns import guess_item_and_title
from recommender.formats.read.roles.privacy import without_private
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.attributes import canonical_columns
from recommender.formats.read.values.times import CLOCK

_AGREEMENT = 0.9
_REPEATS = 0.1
_MOMENT = rf".*\d.*\d{{2}}[T, ]+{CLOCK}.*|1\d{{9}}(\d{{3}})?"


def choose_session_columns(rows: Rows, options: ReadOptions, key: Sequence[str] = ()) -> Columns:
    """`key` names the columns that make an item's key, where a service knows them."""
    columns = Columns(rows, "sessions", options)
    columns.guess("user", names.USER)
    if len(columns["user"]) == 1 and not names.find(columns.free, names.SESSION[:-1]):
        # Many users have a playlist called "Favourites".
        columns.offer("session", columns["user"][0], names.find(columns.free, names.SESSION_NAME))
    columns.guess("session", names.SESSION)
    columns.guess("position", (*names.POSITION, *(names.ORDER if columns["session"] else ())))
    _guess_time(columns)
    guess_item_and_title(columns, "sessions", key)
    if columns["session"] and columns["user"]:
        _note_shared_sessions(columns)
    if not (columns["session"] or columns["user"] or columns["time"]):
        columns.guess("session", [names.plain(names.UNNAMED_LIST)])
    if not (columns["session"] or columns["user"] or columns["time"]):
        _refuse_hidden_times(columns)
        _refuse_hidden_sessions(columns)
    return columns


def item_attribute_columns(columns: Columns) -> list[str]:
    """The columns that keep their value from one play of an item to the next."""
    rows = columns.rows
    # A scrobble's artist is part of its key, and an attribute too.
    in_key = columns["item"] if len(columns["item"]) > 1 else []
    spare = [*columns.spare, *(name for name in in_key if name not in columns["title"])]
    unseen = {*rows.hidden, names.UNNAMED_LIST}
    spare = [name for name in spare if not is_unnamed(name) and name not in unseen]
    spare = without_private(rows, spare, of_plays=True)
    if not spare:
        return []
    canonical = canonical_columns(rows, spare)
    first_play = first_occurrences(rows.key(columns["item"]))
    is_repeat = first_play != np.arange(len(rows))

    def describes_item(name: str) -> bool:
        if names.plain(name) in names.PER_PLAY:
            return False
        if name in canonical and columns["title"]:  # one song can be on several albums
            return True
        values = rows.text(name)
        differs = to_mask(pc.not_equal(values, values.take(first_play)))
        return bool(differs.sum() <= (1 - _AGREEMENT) * is_repeat.sum())

    kept = [name for name in spare if describes_item(name)]
    if unused := [name for name in spare if name not in kept]:
        rows.log.note(f"Not used, as they describe the play and not the item: {', '.join(unused)}.")
    return kept


def _guess_time(columns: Columns) -> None:
    """A clock time alone is no time (it may be a track's length), but it completes a date."""
    candidates = [name for name in columns.free if names.plain(name) in names.TIME]
    clocks = [
        name
        for name in candidates
        if share_matching(columns.rows.text(name)[:1000], rf"(?i){CLOCK}(\.\d+)? ?([ap]m)?") > 0.5
    ]
    best = names.find((name for name in candidates if name not in clocks), names.TIME)
    if best and clocks and names.plain(best) == "date":
        columns.offer("time", best, clocks[0])
    columns.offer("time", best)


def _note_shared_sessions(columns: Columns) -> None:
    rows = columns.rows
    session, user = rows.key(columns["session"]), rows.key(columns["user"])
    if to_mask(pc.not_equal(user, user.take(first_occurrences(session)))).any():
        both = ",".join([*columns["user"], *columns["session"]])
        rows.log.note(
            "Some sessions have several users. If each user's sessions are numbered apart, "
            f"pass --session {both}."
        )


def _refuse_hidden_sessions(columns: Columns) -> None:
    """Bare keys beside a column of unknown meaning are more likely many sessions than one."""
    unknown = [name for name in columns.free if names.plain(name) not in names.KNOWN["items"]]
    if unknown and not columns["title"] and columns.is_open("session"):
        advice = ", or --user or --time, or --session none if the file is one session"
        raise columns.unknown("session", advice)


def _refuse_hidden_times(columns: Columns) -> None:
    """Items that come back, each time at another moment, are a history and not one playlist."""
    rows = columns.rows
    if not columns.is_open("time"):
        return
    for name in columns.spare:
        values = rows.text(name)
        if names.plain(name) in names.PER_PLAY or share_matching(values[:1000], _MOMENT) < 0.9:
            continue
        first_play = first_occurrences(rows.key(columns["item"]))
        if to_mask(pc.not_equal(values, values.take(first_play))).mean() >= _REPEATS:
            raise rows.log.error(
                f"it would be one session, but {name} looks like the times of a history. "
                f"Pass --time {quoted(name)}, or --time none if it is one session."
            )
