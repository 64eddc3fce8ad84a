"""Evaluate or tune a job on its own source. Nothing is stored or published."""

from recommender.errors import InputError
from recommender.lists.evaluation.experiment import Evaluation, evaluate
from recommender.lists.inputs import History
from recommender.lists.options import Split
from recommender.lists.suggestion.tuning import Tuning, clock, tune
from recommender.parallel import Progress
from recommender.pipeline.job.settings import JobSettings
from recommender.store.database import Database
from recommender.store.source.reading import SourceData, read_source


def evaluate_job(
    database: Database, settings: JobSettings, split: Split, sample: int, progress: Progress
) -> Evaluation:
    history, source = _plays(database, settings, "evaluate")
    return evaluate(
        history,
        source.catalogue,
        settings.cohesion,
        settings,
        split,
        sample,
        progress,
        is_ordered=source.is_ordered,
    )


def tune_job(
    database: Database, settings: JobSettings, seconds: float, progress: Progress
) -> Tuning:
    started = clock()
    history, source = _plays(database, settings, "tune")
    return tune(
        history,
        source.catalogue,
        settings,
        seconds,
        started,
        progress,
        is_ordered=source.is_ordered,
    )


def _plays(database: Database, settings: JobSettings, command: str) -> tuple[History, SourceData]:
    if settings.paths.objective != "heaviest":
        raise InputError(f'{command} judges cohesion, so it needs paths.objective = "heaviest".')
    source = read_source(database, settings.source)
    has_other_graph = settings.graph.group_by or source.edges is not None
    if source.history is None or has_other_graph:
        raise InputError(f"{command} holds sessions out, so it needs a graph made from them.")
    if not source.is_ordered and (settings.paths.per != "user" or settings.cohesion.needs_order):
        raise InputError(
            f"{command} needs source.sessions_query to return a position or time column."
        )
    return source.history, source
