from typing import TYPE_CHECKING, Annotated

import typer

from recommender.cli.options import AsJson, DatabaseUrl, JobArgument, JobsDir
from recommender.cli.output import print_json, print_line, print_table
from recommender.cli.progress import progress_bar
from recommender.cli.scorecards import figure, print_scorecards
from recommender.errors import InputError
from recommender.lists.suggestion.options import DEFAULT_TUNING_SECONDS
from recommender.wording import counted

if TYPE_CHECKING:
    from recommender.lists.suggestion.tuning import Tuning

_LONGEST = 7 * 86_400


def tune(
    job: JobArgument,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="A longer one also takes larger samples.")
    ] = DEFAULT_TUNING_SECONDS,
    write: Annotated[
        bool, typer.Option("--write", help="Put the changes in the job file.")
    ] = False,
    as_json: AsJson = False,
    jobs_dir: JobsDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Search for better settings on the validation split."""
    from recommender.pipeline.evaluating import tune_job
    from recommender.pipeline.job.loading import load_job
    from recommender.pipeline.job.names import job_path
    from recommender.pipeline.job.writing import edit_job
    from recommender.store.connect import open_database

    if not 0 < time_limit <= _LONGEST:
        raise InputError(f"--time-limit takes seconds, above 0 and up to {_LONGEST:,}.")
    settings, path = load_job(job, jobs_dir).settings, job_path(job, jobs_dir)
    with progress_bar("Tuning") as progress:
        result = tune_job(open_database(database_url), settings, time_limit, progress)
    # Printed first, so that a file that cannot be written does not cost the result.
    (print_json if as_json else _print)(result)
    if result.changes and write:
        edit_job(path, {key: (each.before, each.after) for key, each in result.changes.items()})
    if result.changes and not as_json:
        print_line(f"Wrote {path}." if write else "With --write, these go into the job file.")


def _print(result: "Tuning") -> None:
    trials = counted(result.trials, "user" if result.per == "user" else "seed")
    print_line(f"Held out {result.held_out} (validation split): {trials}, 95% intervals.")
    if result.sampled_share < 1:
        print_line(f"Learnt from a sample: {result.sampled_share:.1%} of the other plays.")
    ending = "" if result.is_complete else ", until the time limit"
    print_line(f"Tried {counted(result.tries, 'change')}{ending}.")
    if not result.changes:
        print_scorecards([result.before])
        print_line("None gave more precision with steps as smooth, so the settings stay.")
        return
    print_scorecards([result.before, result.after])
    print_line()
    changes = ([key, each.before, each.after] for key, each in result.changes.items())
    print_table(["setting", "before", "after"], changes)
    print_line()
    verdict = "is within noise" if result.is_within_noise else "is more than noise"
    print_line(f"The gain in precision, {figure(result.gain, 4)}, {verdict}.")
