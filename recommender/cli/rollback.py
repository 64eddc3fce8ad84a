from typing import Annotated

import typer

from recommender.cli.options import LARGEST_NUMBER, AsJson, DatabaseUrl, DryRun, JobArgument
from recommender.cli.output import print_json, print_line


def rollback(
    job: JobArgument,
    to: Annotated[
        int | None,
        typer.Option(
            metavar="RUN_ID",
            min=1,
            max=LARGEST_NUMBER,
            help="Any kept run, even one that was held.",
        ),
    ] = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Republish the run before the current one."""
    from recommender.pipeline.job.names import job_name
    from recommender.pipeline.rollback import roll_back
    from recommender.store.connect import open_database

    done = roll_back(open_database(database_url), job_name(job), to, dry_run=dry_run)
    if as_json:
        print_json(done)
    else:
        verb = "Dry run: it would publish" if dry_run else "Published"
        print_line(f"{verb} the lists of run {done.to_run} ({done.changes}).")
