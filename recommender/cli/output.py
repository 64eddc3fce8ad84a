"""Results, progress and questions. Users' text is printed as text, never as markup or escapes."""

import dataclasses
import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from recommender.errors import InputError
from recommender.formats.text import printable


def print_line(text: str = "", style: str = "") -> None:
    _console().print(Text(printable(text), style), soft_wrap=True)


def print_json(value: Any) -> None:
    print(json.dumps(_plain(value), indent=2))


def print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    rows = list(rows)
    for index, name in enumerate(columns):
        is_numeric = any(type(row[index]) in (int, float, Decimal) for row in rows)
        table.add_column(
            Text(printable(name)), justify="right" if is_numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(_cell(value))) for value in row))
    _console().print(table)


def _console() -> Console:
    # A pipe has no width, and folded cells would defeat grep.
    return Console(width=None if sys.stdout.isatty() else 100_000)


def _cell(value: Any) -> str:
    match value:
        case None:
            return ""
        case float():
            return f"{value:.10g}"
        case datetime():
            return value.isoformat(" ", "seconds")
        case bool() | list() | dict():
            return json.dumps(_plain(value), ensure_ascii=False)
        case _:
            return str(_plain(value))


def _plain(value: Any) -> Any:
    """`value` in JSON's own types."""
    match value:
        case None | bool() | int() | str():
            return value
        case Decimal() if value.is_finite() and value == value.to_integral_value():
            return int(value)
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case dict():
            return {str(key): _plain(each) for key, each in value.items()}
        case list() | tuple():
            return [_plain(each) for each in value]
        case date() | time():
            return value.isoformat()
        case bytes():
            return f"\\x{value.hex()}"
        case _:
            return _plain(vars(value)) if dataclasses.is_dataclass(value) else str(value)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the fraction done. Until it is called, the bar only pulses."""
    with Progress(
        label,
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda fraction: bar.update(task, total=1, completed=min(fraction, 0.99))


def confirm(question: str, already_confirmed: bool) -> None:
    if already_confirmed:
        return
    if not sys.stdin.isatty():
        raise InputError(f"{question} Confirm with --yes.")
    typer.confirm(question, abort=True, err=True)
