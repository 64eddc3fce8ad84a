"""The commands that choose a job's settings and judge them."""

import shlex
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recommender.cli.options import AsJson, DatabaseUrl, JobArgument, JobsDir, Overrides, RelativeTo
from recommender.cli.output import print_json, print_line, print_table, progress_bar
from recommender.errors import InputError
from recommender.tuning.options import DEFAULT_SAMPLE, DEFAULT_TUNING_SECONDS, Split, Use
from recommender.wording import counted

if TYPE_CHECKING:
    from recommender.estimates import Estimate
    from recommender.tuning.evaluation.experiment import Evaluation
    from recommender.tuning.evaluation.judge import Scorecard
    from recommender.tuning.tune import Tuning

_LONGEST = 7 * 86_400


def init(
    name: Annotated[str, typer.Argument(help="The new job's name.")],
    dataset: Annotated[str | None, typer.Option(help="The dataset to read. Default: NAME.")] = None,
    sessions_query: Annotated[
        str | None, typer.Option(metavar="SQL", help="Read plays from your own tables instead.")
    ] = None,
    items_query: Annotated[
        str | None, typer.Option(metavar="SQL", help="Titles and attributes from your own tables.")
    ] = None,
    feedback_query: Annotated[
        str | None, typer.Option(metavar="SQL", help="Likes, skips and bans from your own tables.")
    ] = None,
    travel_query: Annotated[
        str | None, typer.Option(metavar="SQL", help="For tours: the minutes between places.")
    ] = None,
    use: Annotated[
        Use,
        typer.Option("--for", help="The kind of lists to make, or next_items."),
    ] = "playlists",
    export: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Keep the lists there as files, for a player."),
    ] = None,
    relative_to: RelativeTo = None,
    schedule: Annotated[
        str | None, typer.Option(metavar="CRON", help='When to run, as in "0 3 * * *" or @daily.')
    ] = None,
    jobs_dir: JobsDir = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Look at the plays, and write a job that suits them, with a reason for each setting."""
    from recommender.pipeline.starting import delivery_choices, start_job

    path, summary = start_job(
        name,
        use,
        dataset=dataset,
        sessions_query=sessions_query,
        items_query=items_query,
        feedback_query=feedback_query,
        travel_query=travel_query,
        given=delivery_choices(use, export, relative_to, schedule),
        jobs_dir=jobs_dir,
        database_url=database_url,
    )
    print_line(f"Wrote {path}.")
    print_line(f"{summary} Run it with `recommender run {shlex.quote(str(path))}`.")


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
    from recommender.store.server.connect import open_database

    if not 0 < time_limit <= _LONGEST:
        raise InputError(f"--time-limit takes seconds, above 0 and up to {_LONGEST:,}.")
    settings, path = load_job(job, jobs_dir).settings, job_path(job, jobs_dir)
    with progress_bar("Tuning") as progress:
        result = tune_job(open_database(database_url), settings, time_limit, progress)
    # Printed first, so that a file that cannot be written does not cost the result.
    if as_json:
        print_json(result)
    else:
        _print(result, makes_lists=settings.paths.makes_lists)
    if result.changes and write:
        edit_job(path, {key: (each.before, each.after) for key, each in result.changes.items()})
    if result.changes and not as_json:
        print_line(f"Wrote {path}." if write else "With --write, these go into the job file.")


def _trials(result: "Tuning | Evaluation") -> str:
    from recommender.lists.audiences.registry import AUDIENCES

    return counted(result.trials, AUDIENCES[result.per].noun if result.per in AUDIENCES else "play")


def _print(result: "Tuning", *, makes_lists: bool) -> None:
    trials = _trials(result)
    print_line(f"Held out {result.held_out} (validation split): {trials}, 95% intervals.")
    if result.sampled_share < 1:
        print_line(f"Learnt from a sample: {result.sampled_share:.1%} of the other plays.")
    if not result.tries:
        print_scorecards([result.before])
        print_line("The time ran out before any change was tried. Give a longer --time-limit.")
        return
    ending = "" if result.is_complete else ", until the time limit"
    print_line(f"Tried {counted(result.tries, 'change')}{ending}.")
    if not result.changes:
        print_scorecards([result.before])
        smooth = " with steps as smooth" if makes_lists else ""
        print_line(f"None of them gave more {result.objective}{smooth}, so the settings stay.")
        return
    print_scorecards([result.before, result.after])
    print_line()
    changes = ([key, each.before, each.after] for key, each in result.changes.items())
    print_table(["setting", "before", "after"], changes)
    print_line()
    verdict = "is within noise" if result.is_within_noise else "is more than noise"
    print_line(f"The gain in {result.objective}, {figure(result.gain, 4)}, {verdict}.")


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
    from recommender.store.server.connect import open_database
    from recommender.tuning.evaluation.experiment import is_tried_from_seeds

    settings = load_job(job, jobs_dir, parse_overrides(overrides or [])).settings
    with progress_bar("Evaluating") as progress:
        result = evaluate_job(open_database(database_url), settings, split, sample, progress)
    if as_json:
        print_json(result)
        return
    trials = _trials(result)
    print_line(f"Held out {result.held_out} ({split} split): {trials}, 95% intervals.")
    if not settings.paths.makes_lists:
        print_line('Hit rate and MRR are at 20, with repeats => true. "Behind" is in their sum.')
    if is_tried_from_seeds(settings):
        print_line('The column "job" is its graph and rules with per = "item", and so with a sum.')
    print_scorecards(result.scorecards)
    print_line()
    for sentence in result.verdict:
        print_line(sentence)


def print_scorecards(cards: Sequence["Scorecard"]) -> None:
    _, *metrics = (field.name for field in fields(cards[0]))
    rows = (
        [name.replace("_", " "), *(figure(getattr(c, name)) for c in cards)] for name in metrics
    )
    print_table(["", *(card.method for card in cards)], (row for row in rows if any(row[1:])))


def figure(estimate: "Estimate | None", digits: int = 3) -> str | None:
    if estimate is None:
        return None
    margin = "" if estimate.margin is None else f" ±{estimate.margin:.{digits}f}"
    return f"{estimate.value:.{digits}f}{margin}"
