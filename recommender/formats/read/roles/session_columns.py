"""The roles of the columns in a file of sessions, and which of the rest describe the item."""

import re
from collections.abc import Sequence

from recommender.formats.read import names
from recommender.formats.read.arrays import changes, repeats
from recommender.formats.read.log import quoted
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.roles.columns import Columns, is_unnamed
from recommender.formats.read.roles.events import item_kinds
from recommender.formats.read.roles.item_columns import guess_item_and_title
from recommender.formats.read.roles.privacy import goes_with_items, users_own, without_private
from recommender.formats.read.roles.steps import ROW, STEP
from recommender.formats.read.roles.time_columns import (
    guess_time,
    refuse_hidden_times,
    weigh_other_times,
)
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.attributes import canonical_columns

_AGREEMENT = 0.9


def choose_session_columns(rows: Rows, options: ReadOptions, key: Sequence[str] = ()) -> Columns:
    """`key` names the columns that make an item's key, where a service knows them."""
    columns = Columns(rows, "sessions", options)
    columns.guess("user", names.USER)
    if len(columns["user"]) == 1 and not names.find(columns.free, names.SESSION[:-1]):
        # Many users have a playlist called "Favourites".
        columns.offer("session", columns["user"][0], names.find(columns.free, names.SESSION_NAME))
    columns.guess("session", names.SESSION)
    if columns["steps"]:
        columns.offer("session", ROW)
        columns.offer("item", STEP)
        rows.hidden |= {ROW}
    columns.guess("position", (*names.POSITION, *(names.ORDER if columns["session"] else ())))
    guess_time(columns)
    # People's columns are set aside first, or a user's `name` would become the title.
    usual = names.find(columns.free, (*names.ITEM_ID, *names.ITEM_NAME, *names.TITLE[:-1]))
    item = next(iter(columns["item"]), usual)
    _guess_profile(columns, item)
    if columns["user"] and item:
        rows.hidden |= {*users_own(rows, columns.free, columns["user"], item)}
    guess_item_and_title(columns, "sessions", key)
    weigh_other_times(columns, options)
    if columns["session"] and columns["user"]:
        _note_shared_sessions(columns)
    if not (columns["session"] or columns["user"] or columns["time"]):
        columns.guess("session", [names.plain(names.UNNAMED_LIST)])
    if not (columns["session"] or columns["user"] or columns["time"]):
        refuse_hidden_times(columns)
        _refuse_hidden_sessions(columns)
    if columns["session"] and not {"item", "steps"} & columns.flagged:
        _refuse_hidden_steps(columns)
    return columns


def item_attribute_columns(columns: Columns) -> list[str]:
    """The columns that keep their value from one play of an item to the next."""
    rows = columns.rows
    # A scrobble's artist is part of its key, and an attribute too.
    in_key = columns["item"] if len(columns["item"]) > 1 else []
    spare = [*columns.spare, *(name for name in in_key if name not in columns["title"])]
    used = {*columns["item"], *columns["title"]} - {*spare}
    spare += sorted(name for name in used if names.plain(name) in names.ALWAYS_KEPT)
    spare += item_kinds(columns)
    unseen = {*rows.hidden, names.UNNAMED_LIST}
    spare = [name for name in spare if not is_unnamed(name) and name not in unseen]
    spare = without_private(rows, spare, of_plays=True)
    if not spare:
        return []
    canonical = canonical_columns(rows, spare)
    items = rows.key(columns["item"])
    allowed = (1 - _AGREEMENT) * repeats(items).sum()

    def describes_item(name: str) -> bool:
        if names.plain(name) in names.PER_PLAY:
            return False
        if name in canonical and columns["title"]:  # one song can be on several albums
            return True
        return bool(changes(rows.text(name), items).sum() <= allowed)

    kept = [name for name in spare if describes_item(name)]
    if unused := [name for name in spare if name not in kept]:
        rows.log.note(f"Not used, as they describe the play and not the item: {', '.join(unused)}.")
    return kept


def _guess_profile(columns: Columns, item: str | None) -> None:
    """The people who share an account. A bare `profile` may instead be a wine's or a video's."""
    rows, profile = columns.rows, names.find(columns.free, names.PROFILE)
    if profile is None:
        return
    values, owner = rows.text(profile), columns["user"] or columns["session"]
    is_bare = names.plain(profile) == "profile"
    if is_bare and item and owner and goes_with_items(values, rows.text(item), rows.key(owner)):
        return
    if not owner and not values.null_count and (columns["time"] or not is_bare):
        columns.offer("user", profile)
    if profile in columns.free:
        rows.hidden |= {profile}
        user = quoted(",".join([*columns["user"], profile]))
        rows.log.note(f"{profile} is not kept. If it tells people apart, pass --user {user}.")


def _note_shared_sessions(columns: Columns) -> None:
    rows = columns.rows
    if changes(rows.key(columns["user"]), rows.key(columns["session"])).any():
        both = ",".join([*columns["user"], *columns["session"]])
        rows.log.note(
            "Some sessions have several users. If each user's sessions are numbered apart, "
            f"pass --session {both}."
        )


def _refuse_hidden_steps(columns: Columns) -> None:
    """Where each session is one row, a column such as `item_id_list` holds its other items."""
    rows, item = columns.rows, columns["item"][0]
    usual = f"{re.escape(names.plain(item))}(s|list|seq.*|hist.*)|hist.*|prev(?!iew).*"
    for name in columns.free:
        is_list = rows.is_list(name) or name.endswith(":token_seq")
        is_of_items = re.fullmatch(usual, names.plain(name))
        if is_list and is_of_items and not repeats(rows.key(columns["session"])).any():
            raise rows.log.error(
                f"each session would have one play, but {name} holds lists of items. Pass --steps "
                f"{quoted(f'{name},{item}')} to read those first, or --item {quoted(item)}."
            )


def _refuse_hidden_sessions(columns: Columns) -> None:
    """Bare keys beside a column of unknown meaning are more likely many sessions than one."""
    unknown = [name for name in columns.free if names.plain(name) not in names.KNOWN["items"]]
    if unknown and not columns["title"] and columns.is_open("session"):
        advice = ", or --user or --time, or --session none if the file is one session"
        raise columns.unknown("session", advice)
