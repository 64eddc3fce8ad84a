from typing import Annotated

import typer

from recommender.cli.options import JobsDir
from recommender.cli.output import print_line


def init(
    name: Annotated[str, typer.Argument(help="The new job's name.")],
    dataset: Annotated[str | None, typer.Option(help="The dataset to read. Default: NAME.")] = None,
    jobs_dir: JobsDir = None,
) -> None:
    """Write a commented starter job file."""
    from recommender.pipeline.job.starter import write_starter

    print_line(f"Wrote {write_starter(name, jobs_dir, dataset)}.")
