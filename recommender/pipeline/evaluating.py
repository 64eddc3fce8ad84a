"""Evaluate a job on its own source. Nothing is stored or published."""

from recommender.errors import InputError
from recommender.lists.evaluation.experiment import Evaluation, evaluate
from recommender.lists.evaluation.options import Split
from recommender.parallel import Progress
from recommender.pipeline.job.settings import JobSettings
from recommender.store.database import Database
from recommender.store.source.reading import read_source


def evaluate_job(
    database: Database, settings: JobSettings, split: Split, sample: int, progress: Progress
) -> Evaluation:
    if settings.paths.objective != "heaviest":
        raise InputError('evaluate judges cohesion, so it needs paths.objective = "heaviest".')
    source = read_source(database, settings.source)
    has_other_graph = settings.graph.group_by or source.edges is not None
    if source.history is None or has_other_graph:
        raise InputError("evaluate holds sessions out, so it needs a graph that is made from them.")
    if not source.is_ordered and (settings.paths.per != "user" or settings.cohesion.needs_order):
        raise InputError(
            "evaluate needs source.sessions_query to return a position or time column."
        )
    return evaluate(
        source.history,
        source.catalogue,
        settings.cohesion,
        settings,
        split,
        sample,
        progress,
        is_ordered=source.is_ordered,
    )
