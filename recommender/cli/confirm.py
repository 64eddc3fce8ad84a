"""Ask before removing what cannot be brought back."""

import sys

import typer

from recommender.errors import InputError


def confirm(question: str, already_confirmed: bool) -> None:
    if already_confirmed:
        return
    if not sys.stdin.isatty():
        raise InputError(f"{question} Confirm with --yes.")
    typer.confirm(question, abort=True, err=True)
