from pathlib import Path
from typing import Annotated

import typer

from recommender.cli.options import AsJson, DatabaseUrl
from recommender.cli.output import print_json, print_line, progress_bar
from recommender.cli.reading import with_read_options
from recommender.formats.read.options import Kind, ReadOptions
from recommender.wording import counted

app = typer.Typer(help="Load files into a dataset, in one transaction.", no_args_is_help=True)

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Files or folders; - for standard input.")
]
Dataset = Annotated[str, typer.Option(metavar="NAME", help="The dataset, made if it is new.")]
Replace = Annotated[
    bool, typer.Option("--replace", help="First remove all that the dataset has of this kind.")
]
Append = Annotated[
    bool,
    typer.Option(
        "--append", help="Add plays even if the dataset seems to have them in another form."
    ),
]


@app.command(help="Import playlists or listening events.")
@with_read_options("sessions")
def sessions(
    files: Files,
    dataset: Dataset,
    replace: Replace = False,
    append: Append = False,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
    *,
    read_options: ReadOptions,
) -> None:
    _import(
        "sessions",
        files,
        dataset,
        read_options,
        as_json,
        database_url,
        replace=replace,
        append=append,
    )


def _add_command(kind: Kind, summary: str) -> None:
    @app.command(kind, help=summary)
    @with_read_options(kind)
    def command(
        files: Files,
        dataset: Dataset,
        replace: Replace = False,
        as_json: AsJson = False,
        database_url: DatabaseUrl = None,
        *,
        read_options: ReadOptions,
    ) -> None:
        _import(kind, files, dataset, read_options, as_json, database_url, replace=replace)


_add_command("items", "Import titles and attributes.")
_add_command("edges", "Import ready-made weighted edges.")
_add_command("feedback", "Import likes, skips, dislikes and bans.")


@app.command(help="Import a folder of music, and match it to what was played.")
def library(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="MP3, FLAC, Ogg and M4A files, at any depth.")
    ],
    dataset: Dataset,
    replace: Replace = False,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    from recommender.pipeline.library import import_library, matched_share
    from recommender.store.server.connect import open_database

    database = open_database(database_url)
    with progress_bar("Scanning") as progress:
        scan = import_library(database, folder, dataset, replace=replace, progress=progress)
    if as_json:
        return print_json(scan)
    counts = [f"{scan.read:,} read", f"{scan.gone:,} gone", f"{scan.unreadable:,} unreadable"]
    if scan.loops:
        counts.append(f"{counted(scan.loops, 'loop')} of links")
    print_line(f"Scanned {counted(scan.files, 'file')} into {dataset}: {', '.join(counts)}.")
    if scan.coverage.songs:
        print_line(matched_share(scan.coverage))
    if never := scan.coverage.never_played:
        print_line(f"The catalogue also has {counted(never, 'song')} never played.")
    return None


def _import(
    kind: Kind,
    files: list[Path],
    dataset: str,
    options: ReadOptions,
    as_json: bool,
    database_url: str | None,
    **flags: bool,
) -> None:
    from recommender.pipeline.importing import import_files
    from recommender.store.server.connect import open_database

    database = open_database(database_url)
    with progress_bar("Importing") as progress:
        imported = import_files(database, kind, files, dataset, options, progress=progress, **flags)
    if as_json:
        return print_json(imported)
    written = imported.written
    feedback = f"{counted(written.feedback, 'row')} of feedback added"
    outcome = {
        "sessions": f"{counted(written.plays, 'play')} written to"
        f" {counted(written.sessions, 'session')}, {written.sessions_replaced:,} replaced",
        "items": f"{counted(written.items, 'item')} added or changed",
        "edges": f"{counted(written.edges, 'edge')} written",
        "feedback": feedback,
    }[kind]
    if kind == "sessions" and written.feedback:
        outcome += f"; {feedback}"
    return print_line(f"Read {counted(imported.rows_read, 'row')} into {dataset}: {outcome}.")
