import logging
from typing import TYPE_CHECKING, Annotated

import typer

from recommender.cli.options import (
    AsJson,
    Cluster,
    DatabaseUrl,
    DryRun,
    Force,
    JobArgument,
    JobsDir,
    Overrides,
)
from recommender.cli.output import print_json, print_line
from recommender.cli.progress import progress_bar
from recommender.wording import counted

if TYPE_CHECKING:
    from recommender.pipeline.running.run import Request
    from recommender.store.database import Database

logger = logging.getLogger(__name__)


def run(
    job: JobArgument,
    overrides: Overrides = None,
    cluster: Cluster = None,
    dry_run: DryRun = False,
    force: Force = False,
    held_exit_code: Annotated[
        int, typer.Option(min=0, max=125, help="For a scheduler that should not retry a held run.")
    ] = 1,
    as_json: AsJson = False,
    jobs_dir: JobsDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Run a job now and publish its lists."""
    from recommender.pipeline.job.loading import load_job
    from recommender.pipeline.job.overrides import parse_overrides
    from recommender.pipeline.running.run import HeldError, Request
    from recommender.store.connect import open_database

    changes = parse_overrides(overrides or [], cluster=cluster)
    request = Request(load_job(job, jobs_dir, changes), force)
    try:
        (rehearse if dry_run else perform)(open_database(database_url), request, as_json)
    except HeldError as error:
        logger.error("%s", error)
        raise typer.Exit(held_exit_code) from None


def perform(database: "Database", request: "Request", as_json: bool) -> None:
    from recommender.pipeline.running.run import execute, require_published

    with progress_bar("Running") as progress:
        record = execute(database, request, progress)
    if as_json:
        print_json(record)
    require_published(record)
    if not as_json:
        lists = counted(record.list_count or 0, "list")
        print_line(f"Run {record.id} of {record.job} published {lists} in {record.seconds:.1f} s.")


def rehearse(database: "Database", request: "Request", as_json: bool) -> None:
    from recommender.pipeline.running.run import dry_run

    with progress_bar("Running") as progress:
        outcome = dry_run(database, request, progress)
    if as_json:
        print_json(outcome)
    elif outcome.held_because:
        print_line(f"Dry run: it would be held back. {outcome.held_because}")
    else:
        lists = counted(outcome.list_count, "list")
        print_line(f"Dry run: it would publish {lists} ({outcome.changes}).")
