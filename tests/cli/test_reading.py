import typer
from typer.testing import CliRunner

from recommender.cli.reading import with_read_options
from recommender.formats.read.options import ReadOptions


def run(kind, *arguments):
    app, received = typer.Typer(), []

    @app.command()
    @with_read_options(kind)
    def command(file: str, *, read_options: ReadOptions) -> None:
        received.append((file, read_options))

    return CliRunner().invoke(app, arguments).exit_code, received


def test_flags_arrive_as_read_options():
    expected = ReadOptions(item="artist,track", header=False, date_order="dmy")
    flags = ("--item", "artist,track", "--no-header", "--date-order", "dmy")
    assert run("sessions", "plays.csv", *flags) == (0, [("plays.csv", expected)])


def test_a_command_has_only_its_own_kinds_flags():
    assert run("edges", "edges.csv", "--weight", "km")[0] == 0
    assert run("edges", "edges.csv", "--session", "1") == (2, [])
