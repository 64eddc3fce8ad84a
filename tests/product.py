"""Drive the product as a user does: files, commands and SQL."""

import json
import logging
import os
import signal
import sys
from dataclasses import dataclass
from functools import cache
from unittest import mock

import pytest
import typer.main

from recommender.cli.main import main

# Dice: a-b 8/9, b-c 3/4, a-c 2/3, c-d 2/3, b-d 1/3 (one session only).
PLAYLISTS = ["abc", "abc", "abcd", "ab", "cd", "a"]

SMALL_JOB = """
[source]
dataset = "small"
[paths]
length = 2
top_k = 2
algorithm = "heavypath"
"""

# Typer would build every command from its signature again for each call.
_command_of = cache(typer.main.get_command)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class Product:
    def __init__(self, database, folder, capsys):
        self.database = database
        self.folder = folder
        self._capsys = capsys

    def __call__(self, *arguments, status=0):
        """Run a command in this process, which is quicker, and check its exit status."""
        logger = logging.getLogger("recommender")
        handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
        with (
            mock.patch.object(sys, "argv", ["recommender", *map(str, arguments)]),
            mock.patch.dict(os.environ),
            mock.patch.object(typer.main, "get_command", _command_of),
            mock.patch.multiple(logger, handlers=[], propagate=True),
            pytest.raises(SystemExit) as ending,
        ):
            main()
        for number, handler in handlers.items():
            signal.signal(number, handler)
        outcome = Outcome(ending.value.code, *self._capsys.readouterr())
        assert outcome.status == status, outcome.err
        assert "Unexpected" not in outcome.err
        return outcome

    def sql(self, statement, *parameters):
        with self.database.autocommit() as connection:
            cursor = connection.execute(statement, parameters or None)
            return cursor.fetchall() if cursor.description is not None else None

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def load(self, kind, text, *options, dataset="small"):
        return self("import", kind, self.write(f"{kind}.csv", text), "--dataset", dataset, *options)

    def load_playlists(self, playlists=PLAYLISTS, *options):
        rows = [f"{n},{item}\n" for n, playlist in enumerate(playlists) for item in playlist]
        return self.load("sessions", "session,item\n" + "".join(rows), *options)

    def job(self, text=SMALL_JOB, name="small"):
        return self.write(f"jobs/{name}.toml", text)

    def lists(self, job="small"):
        """The published lists in order, each as its items' keys run together."""
        query = (
            "select array_to_string(items, '') from recommender.recommended_paths"
            " where job = %s order by seed_item, user_key, session_key, group_key, rank"
        )
        return [items for (items,) in self.sql(query, job)]
