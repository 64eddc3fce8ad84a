from typing import Annotated

import typer

from recommender.cli.options import AsJson, DatabaseUrl, JobsDir
from recommender.cli.output import print_json, print_line

_STYLES = {"ok": "", "warning": "yellow", "problem": "bold red"}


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
