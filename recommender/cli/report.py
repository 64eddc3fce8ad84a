import logging
from pathlib import Path
from typing import Annotated

import typer

from recommender.cli.options import DatabaseUrl, JobArgument

logger = logging.getLogger(__name__)


def report(
    job: JobArgument,
    out: Annotated[
        Path, typer.Option(metavar="FILE.html", help="The page, or - for standard output.")
    ],
    database_url: DatabaseUrl = None,
) -> None:
    """Write one HTML page on a job's lists, their changes, its graph and its runs."""
    from recommender.formats.report.writing import require_libraries, write_report
    from recommender.pipeline.job.names import job_name
    from recommender.pipeline.reporting import gather_report
    from recommender.store.connect import open_database

    require_libraries()
    contents = gather_report(open_database(database_url), job_name(job))
    write_report(contents, out)
    logger.info("Wrote the report on run %d to %s.", contents.run.id, out)
