"""The flags that say how to read a file, shared by `import` and `solve`."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields
from typing import Annotated, Any

import typer

from recommender.formats.read.options import ROLES, Kind, ReadOptions

Command = Callable[..., None]

_COLUMN_PANEL = "Columns (a name or dotted path, a number from 1, or none; guessed if left out)"
_COLUMN_HELP = {
    "item": "The item's key. It may span columns: artist,track.",
    "session": "What groups items: a playlist, a visit, a basket.",
    "position": "The order within a session.",
    "time": "When it happened. It may span columns: date,time.",
    "user": "Whose row it is.",
    "title": "The item's title.",
    "event": "What kind of event a row is: a view, a purchase, a dislike.",
    "steps": "Each row is a session, of the items in these columns: 1,2.",
    "source": "The item that an edge leaves.",
    "target": "The item that an edge reaches.",
    "weight": "The edge's weight or cost. With none, every edge weighs 1.",
    "kind": "Whether a row is a like, a skip, a dislike or a ban.",
    "attribute": "In place of an item, an attribute's name: artist, genre.",
    "value": "That attribute's value. Without --attribute, this column's name is the attribute.",
}
_FILE_PANEL = "Reading the file"
_FILE_FLAGS = {
    "encoding": ("--encoding", "NAME", "A code page, such as cp1250, if it is unclear."),
    "delimiter": ("--delimiter", "CHAR", "What separates fields: a character, tab or space."),
    "header": ("--header/--no-header", None, "Whether the first row names the columns."),
    "skip_lines": ("--skip-lines", "N", "Lines to ignore above the table."),
    "sheet": ("--sheet", "NAME", "The sheet to read from a workbook."),
    "records": ("--records", "PATH", "The list to read from a JSON document, as in data.plays."),
    "decimal": ("--decimal", "MARK", "The decimal mark: '.' or ','."),
    "skip_bad_rows": ("--skip-bad-rows", None, "Leave out bad rows and report them."),
    "allow_drops": ("--allow-drops", None, "Go on even if most rows are left out."),
}
_TIME_FLAGS = {
    "date_order": ("--date-order", None, "Whether 01/02/2024 has the day or the month first."),
    "time_unit": ("--time-unit", None, "The unit of numeric times; days for spreadsheet serials."),
    "timezone": ("--timezone", "ZONE", "The zone of times that name none."),
}
_PLAY_FLAGS = {
    "min_played": ("--min-played", "TIME", "A shorter play is a skip. 30s if left out."),
    "keep_skips": ("--keep-skips", None, "Import skips as plays."),
    "keep_events": ("--keep-events", "KINDS", "The kinds of event that are plays: view,buy."),
    "keep_videos": ("--keep-videos", None, "Import all of YouTube's history, not only music."),
}
_FEEDBACK_FLAGS = {"every_kind": ("--all", None, "The kind of every row, if no column gives it.")}
_OWN_FLAGS = {"sessions": _TIME_FLAGS | _PLAY_FLAGS, "feedback": _TIME_FLAGS | _FEEDBACK_FLAGS}


def with_read_options(kind: Kind) -> Callable[[Command], Command]:
    """Replace a command's `read_options` parameter with the flags for this kind of file."""
    flags = _flags(kind)

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(*args: Any, **values: Any) -> None:
            chosen = {flag.name: values.pop(flag.name) for flag in flags}
            command(*args, **values, read_options=ReadOptions(**chosen))

        signature = inspect.signature(command, eval_str=True)
        own = [each for each in signature.parameters.values() if each.name != "read_options"]
        parameters = [*own, *flags]
        with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate


def _flags(kind: Kind) -> list[inspect.Parameter]:
    columns = {role: (f"--{role}", "COL", _COLUMN_HELP[role]) for role in ROLES[kind]}
    others = _FILE_FLAGS | _OWN_FLAGS.get(kind, {})
    return [
        *(_flag(name, *spec, _COLUMN_PANEL) for name, spec in columns.items()),
        *(_flag(name, *spec, _FILE_PANEL) for name, spec in others.items()),
    ]


def _flag(name: str, flag: str, metavar: str | None, text: str, panel: str) -> inspect.Parameter:
    field = next(field for field in fields(ReadOptions) if field.name == name)
    option = typer.Option(
        flag, metavar=metavar, help=text, rich_help_panel=panel, show_default=bool(field.default)
    )
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=field.default,
        annotation=Annotated[field.type, option],
    )
