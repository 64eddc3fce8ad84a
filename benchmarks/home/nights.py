"""Fourteen nights with no new plays: how fresh the lists are, and what that costs in precision."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from benchmarks.bench import fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table
from recommender.lists.variety import EARLIER_SCHEMA, remembered
from recommender.pipeline.job.loading import load_job
from recommender.pipeline.job.settings import JobSettings
from recommender.store.source.reading import SourceData, read_source
from recommender.tuning.evaluation.experiment import (
    Experiment,
    fitted_for,
    holdout_for,
    job_answers,
)
from recommender.tuning.options import Split

PLAYS = {"lastfm": "user_artists.dat", "movielens": "ratings.csv"}
NIGHTS = 14
_COLUMNS = ["Data", "Lists that recur", "Least share renewed", "Items seen: mean", "least"]
_COLUMNS += ["Fixed list's precision", "Mean of the nights", "Worst night"]


def measure() -> str:
    rows = []
    for name, file in PLAYS.items():
        with fresh_bench() as bench:
            settings = load_job(bench.job_from_init(name, DATA / name / file, "mixes")).settings
            rows.append([name, *figures(read_source(bench.database, settings.source), settings)])
    return table(_COLUMNS, rows)


def figures(source: SourceData, settings: JobSettings, split: Split = "test") -> list[str]:
    assert source.history is not None
    holdout = holdout_for(source.history, settings, split)
    trials = Experiment.of(
        source.history, holdout, source.catalogue, settings, 10**6, is_ordered=False
    )
    inputs, earlier, nights = trials.inputs(settings.cohesion), EARLIER_SCHEMA.empty_table(), []
    fitted = fitted_for(inputs, settings)
    for _ in range(NIGHTS):
        nights.append(
            lists := job_answers(replace(inputs, earlier=earlier), settings, fitted=fitted)
        )
        items = [inputs.catalogue.keys.take(own).to_pylist() for own in lists.values()]
        published = pa.table([[*lists], [*lists], [1] * len(lists), items], schema=EARLIER_SCHEMA)
        earlier = remembered(published, earlier, settings.variety.renew)

    by_user = [[frozenset(night[user]) for night in nights] for user in nights[0]]
    renewed = min(len(b - a) / len(b) for own in by_user for a, b in pairwise(own))
    seen = [len(frozenset().union(*own)) for own in by_user]
    fixed, *later = (trials.judge.worth(night).value for night in nights)
    return [
        str(sum(len(own) - len(set(own)) for own in by_user)),
        f"{renewed:.0%}",
        f"{np.mean(seen):.1f}",
        str(min(seen)),
        f"{fixed:.4f}",
        *(f"{each / fixed - 1:+.1%}" for each in (np.mean([fixed, *later]), min(later))),
    ]
