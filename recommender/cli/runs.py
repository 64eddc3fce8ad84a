from typing import Annotated

import typer

from recommender.cli.options import LARGEST_NUMBER, AsJson, DatabaseUrl
from recommender.cli.output import print_json, print_table


def runs(
    job: Annotated[str | None, typer.Argument(help="Only this job's runs.")] = None,
    limit: Annotated[int, typer.Option(min=1, max=LARGEST_NUMBER, help="How many to show.")] = 20,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """List recent runs, newest first."""
    from recommender.pipeline.job.names import job_name
    from recommender.store.connect import open_database
    from recommender.store.runs import fail_dead_runs, recent_runs

    database = open_database(database_url)
    fail_dead_runs(database)
    found = recent_runs(database, job and job_name(job), limit)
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
                run.error or " ".join(run.notes),
            )
            for run in found
        ),
    )
