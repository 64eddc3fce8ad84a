from typing import Annotated

import typer

from recommender.cli.options import AsJson, DatabaseUrl, JobsDir
from recommender.cli.output import print_json, print_table


def status(
    as_json: AsJson = False,
    prometheus: Annotated[
        bool, typer.Option("--prometheus", help="Print metrics for a textfile collector.")
    ] = False,
    jobs_dir: JobsDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Show each job's health. Exits with 1 if any is stale, failing, held or broken."""
    from recommender.pipeline.job.names import jobs_folder
    from recommender.pipeline.scheduling.metrics import metrics_text
    from recommender.pipeline.scheduling.status import JobStatus, job_statuses
    from recommender.store.connect import open_database

    def statuses() -> list[JobStatus]:
        return job_statuses(open_database(database_url), jobs_folder(jobs_dir))

    if prometheus:
        print(metrics_text(statuses), end="")
        return  # the metrics carry the verdict, even if the database is down
    jobs = statuses()
    if as_json:
        print_json(jobs)
    else:
        print_table(
            ["job", "state", "lists", "last success", "age", "next slot", "last error"],
            (
                (
                    job.job,
                    f"{job.state}, running" if job.is_running else job.state,
                    job.lists,
                    job.last_success,
                    _age(job.age_seconds),
                    job.next_slot,
                    job.last_error,
                )
                for job in jobs
            ),
        )
    if not all(job.is_healthy for job in jobs):
        raise typer.Exit(1)


def _age(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    if seconds < 7_200:
        return f"{seconds // 60:.0f} min"
    return f"{seconds // 3_600:.0f} h" if seconds < 172_800 else f"{seconds // 86_400:.0f} days"
