from typing import Annotated

import typer

from recommender.cli.options import AsJson, DatabaseUrl, JobArgument, JobsDir, Overrides
from recommender.cli.output import print_json, print_line
from recommender.cli.progress import progress_bar
from recommender.cli.scorecards import print_scorecards
from recommender.lists.evaluation.options import DEFAULT_SAMPLE, Split
from recommender.wording import counted


def evaluate(
    job: JobArgument,
    split: Annotated[
        Split, typer.Option(help="Choose settings on validation; report on test.")
    ] = "test",
    sample: Annotated[
        int, typer.Option(min=1, help="The most held-out sessions, or users, to try.")
    ] = DEFAULT_SAMPLE,
    overrides: Overrides = None,
    as_json: AsJson = False,
    jobs_dir: JobsDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Hold sessions out, and compare the job with simple baselines on them."""
    from recommender.pipeline.evaluating import evaluate_job
    from recommender.pipeline.job.loading import load_job
    from recommender.pipeline.job.overrides import parse_overrides
    from recommender.store.connect import open_database

    settings = load_job(job, jobs_dir, parse_overrides(overrides or [])).settings
    with progress_bar("Evaluating") as progress:
        result = evaluate_job(open_database(database_url), settings, split, sample, progress)
    if as_json:
        print_json(result)
        return
    trials = counted(result.trials, "user" if result.per == "user" else "seed")
    print_line(f"Held out {result.held_out} ({split} split): {trials}, 95% intervals.")
    if settings.paths.per is None:
        print_line('The column "job" is its graph and rules with per = "item", and so with a sum.')
    print_scorecards(result.scorecards)
