from pathlib import Path
from typing import Annotated

import typer

from recommender.cli.options import DatabaseUrl, JobArgument
from recommender.cli.reading import with_read_options
from recommender.errors import InputError
from recommender.formats.read.options import ReadOptions


@with_read_options("sessions")
def order(
    job: JobArgument,
    file: Annotated[Path, typer.Argument(help="One playlist, with the job's keys.")],
    out: Annotated[Path, typer.Option(help="Where to write it; - for standard output.")] = Path(
        "-"
    ),
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For the search.")] = 10,
    database_url: DatabaseUrl = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Put a playlist in the order that flows best on a job's graph. Publishes nothing."""
    from recommender.pipeline.job.names import job_name
    from recommender.pipeline.ordering import order_file
    from recommender.store.server.connect import open_database

    if not 0 < time_limit < float("inf"):
        raise InputError("--time-limit takes seconds, above 0.")
    order_file(open_database(database_url), job_name(job), file, read_options, out, time_limit)
