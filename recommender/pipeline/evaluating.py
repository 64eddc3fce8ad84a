"""Evaluate or tune a job on its own source. Nothing is stored or published."""

from collections.abc import Callable
from functools import partial

from recommender.catalogue import Catalogue
from recommender.errors import InputError
from recommender.lists.inputs import History
from recommender.parallel import Progress
from recommender.pipeline.job.settings import JobSettings
from recommender.store.server.database import Database
from recommender.store.source.reading import SourceData, read_source
from recommender.tuning.evaluation.experiment import Evaluation, evaluate, tried_as
from recommender.tuning.options import Split
from recommender.tuning.tune import Tuning, clock, tune

Read = Callable[[], SourceData]  # called only once the settings are known to suit


def evaluate_job(
    database: Database, settings: JobSettings, split: Split, sample: int, progress: Progress
) -> Evaluation:
    read = partial(read_source, database, settings.source)
    return evaluate_source(read, settings, split, sample, progress)


def evaluate_source(
    read: Read, settings: JobSettings, split: Split, sample: int, progress: Progress
) -> Evaluation:
    plays, items, is_ordered = _plays(read, settings, "evaluate")
    return evaluate(plays, items, settings, split, sample, progress, is_ordered=is_ordered)


def tune_job(
    database: Database, settings: JobSettings, seconds: float, progress: Progress
) -> Tuning:
    started, read = clock(), partial(read_source, database, settings.source)
    plays, items, is_ordered = _plays(read, settings, "tune")
    return tune(plays, items, settings, seconds, started, progress, is_ordered=is_ordered)


def _plays(read: Read, settings: JobSettings, command: str) -> tuple[History, Catalogue, bool]:
    if settings.tour:
        raise InputError(f"{command} judges lists of one size, and cannot judge a [tour].")
    if settings.paths.objective != "heaviest":
        raise InputError(f'{command} judges cohesion, so it needs paths.objective = "heaviest".')
    source = read()
    has_other_graph = settings.graph.group_by or source.edges is not None
    if source.history is None or has_other_graph:
        raise InputError(f"{command} holds sessions out, so it needs a graph made from them.")
    needs_order = settings.cohesion.needs_order or not tried_as(settings).is_held_out_by_user
    if needs_order and not source.is_ordered:
        raise InputError(
            f"{command} needs source.sessions_query to return a position or time column."
        )
    return source.history, source.catalogue, source.is_ordered
