"""The commands that publish lists."""

import logging
from typing import TYPE_CHECKING, Annotated

import typer

from recommender.cli.options import (
    LARGEST_NUMBER,
    AsJson,
    Cluster,
    DatabaseUrl,
    DryRunFlag,
    Force,
    JobArgument,
    JobsDir,
    Logs,
    Overrides,
)
from recommender.cli.output import print_json, print_line, progress_bar
from recommender.formats.logs import LogFormat, configure_logs, configured_format
from recommender.wording import counted

if TYPE_CHECKING:
    from recommender.pipeline.running.run import Request
    from recommender.store.server.database import Database

logger = logging.getLogger(__name__)


def run(
    job: JobArgument,
    overrides: Overrides = None,
    cluster: Cluster = None,
    dry_run: DryRunFlag = False,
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
    from recommender.store.server.connect import open_database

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
        lists = "its graph, for next_items," if record.is_for_next_items else lists
        print_line(f"Run {record.id} of {record.job} published {lists} in {record.seconds:.1f} s.")


def rehearse(database: "Database", request: "Request", as_json: bool) -> None:
    from recommender.pipeline.running.run import dry_run

    with progress_bar("Running") as progress:
        outcome = dry_run(database, request, progress)
    if as_json:
        print_json(outcome)
    elif outcome.held_because:
        print_line(f"Dry run: it would be held back. {outcome.held_because}")
    elif not request.job.settings.paths.makes_lists:
        print_line("Dry run: it would publish its graph, for next_items.")
    else:
        lists = counted(outcome.list_count, "list")
        print_line(f"Dry run: it would publish {lists} ({outcome.changes}).")


def rerun(
    run_id: Annotated[int, typer.Argument(min=1, max=LARGEST_NUMBER, help="The run to repeat.")],
    stored_graph: Annotated[
        bool,
        typer.Option("--stored-graph/--fresh", help="Search that run's graph, or today's data."),
    ] = False,
    overrides: Overrides = None,
    cluster: Cluster = None,
    dry_run: DryRunFlag = False,
    force: Force = False,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Repeat a run with its stored settings."""
    from recommender.pipeline.job.overrides import parse_overrides
    from recommender.pipeline.running.run import rerun_request
    from recommender.store.server.connect import open_database

    changes = parse_overrides(overrides or [], cluster=cluster)
    database = open_database(database_url)
    request = rerun_request(database, run_id, changes, on_stored_graph=stored_graph, force=force)
    (rehearse if dry_run else perform)(database, request, as_json)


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
    dry_run: DryRunFlag = False,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Republish the run before the current one."""
    from recommender.pipeline.job.names import job_name
    from recommender.pipeline.rollback import roll_back
    from recommender.store.server.connect import open_database

    done = roll_back(open_database(database_url), job_name(job), to, dry_run=dry_run)
    if as_json:
        print_json(done)
    else:
        verb = "Dry run: it would publish" if dry_run else "Published"
        print_line(f"{verb} the lists of run {done.to_run} ({done.changes}).")


def schedule(
    parallel: Annotated[int, typer.Option(min=1, help="How many jobs may run at once.")] = 2,
    poll: Annotated[
        float,
        typer.Option(
            metavar="SECONDS", min=0.1, max=3600, help="How often to check for edits and retries."
        ),
    ] = 5,
    metrics_port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Serve Prometheus metrics on this port.")
    ] = None,
    metrics_address: Annotated[str, typer.Option(help="Where to serve them.")] = "127.0.0.1",
    log_format: Logs = None,
    jobs_dir: JobsDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Run every scheduled job in the jobs folder, until stopped."""
    from recommender.pipeline.job.names import jobs_folder
    from recommender.pipeline.scheduling.metrics import serve_metrics
    from recommender.pipeline.scheduling.scheduler import Scheduler
    from recommender.pipeline.scheduling.status import job_statuses
    from recommender.store.server.connect import open_database

    logs: LogFormat = "json" if (log_format or configured_format()) == "json" else "timed"
    configure_logs(logs)
    folder = jobs_folder(jobs_dir)
    if metrics_port:
        serve_metrics(
            lambda: job_statuses(open_database(database_url), folder), metrics_address, metrics_port
        )
    Scheduler(folder, database_url, parallel, logs).serve(poll)
