import logging
from pathlib import Path
from typing import Annotated

import typer

from recommender.cli.options import DatabaseUrl, JobArgument, Seed, User
from recommender.formats.export.options import ExportFormat
from recommender.wording import counted

logger = logging.getLogger(__name__)


def export(
    job: JobArgument,
    file_format: Annotated[ExportFormat, typer.Option("--format", help="What to write.")],
    out: Annotated[
        Path, typer.Option(help="A file, - for standard output, or a folder for playlists.")
    ],
    seed: Seed = None,
    user: User = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Write a job's lists to files."""
    from recommender.formats.export import writing
    from recommender.pipeline.job.names import job_name
    from recommender.pipeline.results import requested_playlists, require_publication
    from recommender.store.connect import open_database
    from recommender.store.runs import get_run

    database, name = open_database(database_url), job_name(job)
    settings = get_run(database, require_publication(database, name).run_id).settings
    lists = requested_playlists(database, name, seed=seed, user=user)
    count = writing.export(lists, file_format, out, settings.get("graph", {}).get("coordinates"))
    logger.info("Wrote %s to %s.", counted(count, "list"), out)
