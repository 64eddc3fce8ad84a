"""`evaluate`, as a table of methods and their figures."""

from typing import get_args

import pandas as pd

from recommender.api.arguments import (
    Section,
    job_of,
    log_notes,
    naming_frames,
    read_frames,
    source_frames,
)
from recommender.errors import InputError
from recommender.estimates import Estimate
from recommender.parallel import no_progress
from recommender.pipeline.evaluating import evaluate_source
from recommender.tuning.evaluation.judge import Scorecard
from recommender.tuning.options import DEFAULT_SAMPLE, Split


def evaluate(
    plays: pd.DataFrame,
    *,
    items: pd.DataFrame | None = None,
    source: Section = None,
    cohesion: Section = None,
    paths: Section = None,
    rules: Section = None,
    scores: Section = None,
    personal: Section = None,
    next: Section = None,
    split: Split = "test",
    sample: int = DEFAULT_SAMPLE,
) -> pd.DataFrame:
    """Hold plays out, and compare a job with these sections with simple baselines on them.

    There is a row for each method. Each metric has a column, and beside it the half-width of its
    95% interval. `sample` is the most held-out sessions, or users, to try.
    """
    if plays is None:
        raise InputError("plays must be a pandas DataFrame, not None.")
    if split not in get_args(Split):
        raise InputError(f"split must be 'validation' or 'test', not {split!r}.")
    if not pd.api.types.is_integer(sample) or sample < 1:
        raise InputError(f"sample must be a whole number, 1 or more, not {sample!r}.")
    of_graph = {"source": source, "cohesion": cohesion}
    of_lists = {"paths": paths, "rules": rules, "scores": scores, "personal": personal}
    with naming_frames():
        frames = source_frames(plays=plays, items=items)
        settings = job_of("evaluate", frames, next=next, **of_graph, **of_lists).settings
        data = read_frames(frames, settings)
        log_notes(data.notes)
        result = evaluate_source(lambda: data, settings, split, int(sample), no_progress)
    methods = pd.Index([card.method for card in result.scorecards], name="method")
    table = pd.DataFrame(map(_figures, result.scorecards), methods, dtype=float)
    table = table.dropna(axis="columns", how="all")
    table.attrs = {name: value for name, value in vars(result).items() if name != "scorecards"}
    table.attrs["notes"] = data.notes
    return table


def _figures(card: Scorecard) -> dict[str, float | None]:
    figures: dict[str, float | None] = {}
    for name, estimate in vars(card).items():
        if isinstance(estimate, Estimate | None):
            figures[name] = estimate.value if estimate else None
            figures[f"{name}_margin"] = estimate.margin if estimate else None
    return figures
