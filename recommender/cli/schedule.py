from typing import Annotated

import typer

from recommender.cli.options import DatabaseUrl, JobsDir, Logs
from recommender.formats.logs import LogFormat, configure_logs, configured_format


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
    from recommender.store.connect import open_database

    logs: LogFormat = "json" if (log_format or configured_format()) == "json" else "timed"
    configure_logs(logs)
    folder = jobs_folder(jobs_dir)
    if metrics_port:
        serve_metrics(
            lambda: job_statuses(open_database(database_url), folder), metrics_address, metrics_port
        )
    Scheduler(folder, database_url, parallel, logs).serve(poll)
