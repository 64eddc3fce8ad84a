import logging

import typer

from recommender.cli.options import AsJson, DatabaseUrl, JobArgument, JobsDir, Yes
from recommender.cli.output import confirm, print_json, print_line, print_table
from recommender.wording import counted

app = typer.Typer(help="List jobs, and remove what one has stored.", no_args_is_help=True)

logger = logging.getLogger(__name__)


@app.command("list")
def list_(
    as_json: AsJson = False, jobs_dir: JobsDir = None, database_url: DatabaseUrl = None
) -> None:
    """List the jobs in the jobs folder and in the database."""
    from recommender.pipeline.job.names import job_files, jobs_folder
    from recommender.pipeline.scheduling.status import job_statuses
    from recommender.store.server.connect import open_database

    folder = jobs_folder(jobs_dir)
    files = {path.stem: path for path in job_files(folder)}
    columns = ["job", "file", "lists", "next_slot"]
    rows = [
        (each.job, files.get(each.job), each.lists, each.next_slot)
        for each in job_statuses(open_database(database_url), folder)
    ]
    if as_json:
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    else:
        print_table(columns, rows)


@app.command()
def remove(job: JobArgument, yes: Yes = False, database_url: DatabaseUrl = None) -> None:
    """Remove a job's lists, runs and graphs, and what publish.export wrote. Its file stays."""
    from recommender.pipeline.exporting import withdraw_files
    from recommender.pipeline.job.names import job_name
    from recommender.store.runs.exports import export_folders
    from recommender.store.runs.retention import remove_job
    from recommender.store.server.connect import open_database

    name = job_name(job)
    confirm(f"Remove the lists, runs and graphs of {name!r}?", yes)
    database = open_database(database_url)
    folders = export_folders(database, name)  # only its runs know them
    remove_job(database, name)
    print_line(f"Removed the lists, runs and graphs of {name}.")
    withdrawn = withdraw_files(database, folders)
    if withdrawn.files:
        print_line(f"Removed {counted(withdrawn.files, 'exported file')}.")
    for left in withdrawn.left:
        logger.warning("%s", left)
