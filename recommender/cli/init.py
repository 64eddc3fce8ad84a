import shlex
from typing import Annotated

import typer

from recommender.cli.options import DatabaseUrl, JobsDir
from recommender.cli.output import print_line
from recommender.lists.suggestion.options import Use


def init(
    name: Annotated[str, typer.Argument(help="The new job's name.")],
    dataset: Annotated[str | None, typer.Option(help="The dataset to read. Default: NAME.")] = None,
    sessions_query: Annotated[
        str | None, typer.Option(metavar="SQL", help="Read plays from your own tables instead.")
    ] = None,
    items_query: Annotated[
        str | None, typer.Option(metavar="SQL", help="Titles and attributes from your own tables.")
    ] = None,
    use: Annotated[
        Use, typer.Option("--for", help="Lists for everybody, for each item, or for each user.")
    ] = "playlists",
    jobs_dir: JobsDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Look at the plays, and write a job that suits them, with a reason for each setting."""
    from recommender.pipeline.starting import start_job

    path, summary = start_job(
        name,
        use,
        dataset=dataset,
        sessions_query=sessions_query,
        items_query=items_query,
        jobs_dir=jobs_dir,
        database_url=database_url,
    )
    print_line(f"Wrote {path}.")
    print_line(f"{summary} Run it with `recommender run {shlex.quote(str(path))}`.")
