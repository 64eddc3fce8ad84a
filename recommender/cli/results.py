"""The commands that read a job's lists."""

import logging
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from recommender.cli.options import (
    LARGEST_NUMBER,
    AsJson,
    DatabaseUrl,
    Group,
    JobArgument,
    RelativeTo,
    Seed,
    Session,
    User,
)
from recommender.cli.output import print_json
from recommender.cli.playlists import print_playlist
from recommender.errors import InputError
from recommender.formats.export import writing
from recommender.formats.export.json_file import playlist_object
from recommender.lists.owners import OWNER_COLUMNS
from recommender.wording import counted

logger = logging.getLogger(__name__)

_SCREENFUL = 20
ExportFormat: Any = Literal[tuple(writing.FORMATS)]


def show(
    job: JobArgument,
    seed: Seed = None,
    user: User = None,
    session: Session = None,
    group: Group = None,
    run: Annotated[
        int | None,
        typer.Option(
            metavar="RUN_ID", min=1, max=LARGEST_NUMBER, help="An earlier or held run's lists."
        ),
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(
            min=1, max=LARGEST_NUMBER, help=f"Default: {_SCREENFUL} lists, or all with --json."
        ),
    ] = None,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Print a job's lists, with the weight and the evidence of each step, or a trip's times."""
    from recommender.pipeline.job.names import job_name
    from recommender.pipeline.results import requested_playlists
    from recommender.store.server.connect import open_database

    database, name = open_database(database_url), job_name(job)
    limit = limit or (None if as_json else _SCREENFUL)
    one_more = limit and limit + 1
    owner = _owner(seed, user, session, group)
    found = list(requested_playlists(database, name, owner, run_id=run, limit=one_more))

    if as_json:
        print_json([playlist_object(playlist) for playlist in found[:limit]])
    else:
        for playlist in found[:limit]:
            print_playlist(playlist)
    if limit and len(found) > limit:
        logger.info("There are more lists. See them with --limit, or choose whose: see --help.")


def export(
    job: JobArgument,
    file_format: Annotated[ExportFormat, typer.Option("--format", help="What to write.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="A file, - for standard output, or a folder for a file per list."),
    ] = None,
    relative_to: RelativeTo = None,
    seed: Seed = None,
    user: User = None,
    session: Session = None,
    group: Group = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Write a job's lists to files. With no option, repeat its publish.export."""
    from recommender.pipeline.exporting import export_again
    from recommender.pipeline.job.names import job_name
    from recommender.pipeline.results import requested_playlists, require_publication
    from recommender.store.runs.records import get_run
    from recommender.store.server.connect import open_database

    database, name = open_database(database_url), job_name(job)
    if not (file_format and out):
        if any(
            each is not None for each in (file_format, out, relative_to, seed, user, session, group)
        ):
            raise InputError("Give both --format and --out, or no option to repeat publish.export.")
        export_again(database, name)
        return
    publication = require_publication(database, name)
    coordinates = get_run(database, publication.run_id).settings.get("graph", {}).get("coordinates")
    lists = requested_playlists(database, name, _owner(seed, user, session, group))
    with closing(lists):  # or a refusal would leave their snapshot open
        count = writing.export(
            lists, file_format, out, coordinates, publication.published_at, relative_to
        )
    logger.info("Wrote %s to %s.", counted(count, "list"), out)


def report(
    job: JobArgument,
    out: Annotated[
        Path, typer.Option(metavar="FILE.html", help="The page, or - for standard output.")
    ],
    seed: Seed = None,
    user: User = None,
    session: Session = None,
    group: Group = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Write one HTML page on a job's lists, their changes, its graph and its runs."""
    from recommender.formats.report.writing import require_libraries, write_report
    from recommender.pipeline.job.names import job_name
    from recommender.pipeline.reporting import gather_report
    from recommender.store.server.connect import open_database

    require_libraries()
    owner = _owner(seed, user, session, group)
    contents = gather_report(open_database(database_url), job_name(job), owner)
    write_report(contents, out)
    if contents.published:
        logger.info("Wrote the report on run %d to %s.", contents.run.id, out)
    else:
        logger.info("The job has no published lists. Wrote the report on its runs to %s.", out)


def _owner(*keys: str | None) -> dict[str, str | None]:
    return dict(zip(OWNER_COLUMNS, keys, strict=True))
