"""The commands that say how jobs and the database are doing."""

import shlex
from typing import Annotated

import typer

from recommender.cli.options import LARGEST_NUMBER, AsJson, DatabaseUrl, JobsDir
from recommender.cli.output import print_json, print_line, print_table

_STYLES = {"ok": "", "warning": "yellow", "problem": "bold red"}


def status(
    as_json: AsJson = False,
    prometheus: Annotated[
        bool, typer.Option("--prometheus", help="Print metrics for a textfile collector.")
    ] = False,
    jobs_dir: JobsDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Show each job's health. Exits with 1 unless each is ok, or has never run."""
    from recommender.pipeline.job.names import jobs_folder
    from recommender.pipeline.scheduling.metrics import metrics_text
    from recommender.pipeline.scheduling.status import JobStatus, job_statuses
    from recommender.store.server.connect import open_database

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
        for lost in (job.job for job in jobs if job.is_graph_lost):
            print_line(
                f"A crash or a failover has emptied the graph of {lost!r}. Run the job again."
            )
        for job in jobs:
            if job.export_error:
                cause = "" if job.export_error == job.last_error else f" {job.export_error}"
                print_line(
                    f"The files of {job.job!r} are out of date.{cause}"
                    f" `recommender export {shlex.quote(job.job)}` tries again."
                )
    if not all(job.is_healthy for job in jobs):
        raise typer.Exit(1)


def _age(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    if seconds < 7_200:
        return f"{seconds // 60:.0f} min"
    return f"{seconds // 3_600:.0f} h" if seconds < 172_800 else f"{seconds // 86_400:.0f} days"


def runs(
    job: Annotated[str | None, typer.Argument(help="Only this job's runs.")] = None,
    limit: Annotated[int, typer.Option(min=1, max=LARGEST_NUMBER, help="How many to show.")] = 20,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """List recent runs, newest first."""
    from recommender.pipeline.job.names import job_name
    from recommender.store.runs.records import fail_dead_runs, observed_runs
    from recommender.store.server.connect import open_database

    database = open_database(database_url)
    fail_dead_runs(database)
    found = observed_runs(database, job and job_name(job), limit)
    if as_json:
        return print_json(found)
    return print_table(
        ["id", "job", "status", "started", "seconds", "lists", "note"],
        (
            (
                run.id,
                run.job,
                run.status,
                run.started_at,
                run.seconds and round(run.seconds, 1),
                run.list_count,
                " ".join(filter(None, [run.error, *run.notes])),
            )
            for run in found
        ),
    )


def doctor(
    job: Annotated[
        str | None, typer.Argument(help="Also check this job's queries and attributes.")
    ] = None,
    as_json: AsJson = False,
    jobs_dir: JobsDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Check the database and a job, changing nothing. Exits with 1 if a run could not succeed."""
    from recommender.pipeline.doctor import examine

    findings = examine(job, jobs_dir, database_url)
    if as_json:
        print_json(findings)
    for each in () if as_json else findings:
        print_line(f"{each.level:9}{each.check}: {each.message}", _STYLES[each.level])
        if each.remedy:
            print_line(f"{'':9}Remedy: {each.remedy}")
    if any(each.level == "problem" for each in findings):
        raise typer.Exit(1)
