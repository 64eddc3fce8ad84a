"""Gather what the report says about a job's published run."""

from recommender.formats.report.bins import RATIO_LIMITS, WeightRange
from recommender.formats.report.contents import (
    Comparison,
    GraphShape,
    ListSummary,
    Report,
    RunRecord,
    ShownList,
    Turnover,
)
from recommender.pipeline.results import playlists, require_publication, run_before
from recommender.store.graphs.storage import readable_graph
from recommender.store.lists import statistics
from recommender.store.lists.changes import compare_runs
from recommender.store.runs.records import Run, get_run, recent_runs
from recommender.store.server.database import Database

SHOWN_LISTS = 24
_SHOWN_RUNS = 14
_SHOWN_ITEMS = 6


def gather_report(database: Database, job: str) -> Report:
    """Everything is read by the run's id, so a run that publishes meanwhile mixes nothing up."""
    publication = require_publication(database, job)
    run = get_run(database, publication.run_id)
    previous = run_before(database, job, run.id)
    record = _record(run)
    return Report(
        job=job,
        published_at=publication.published_at,
        run=record,
        summary=ListSummary(**statistics.list_summary(database, run.id)),
        ratio_counts=statistics.ratio_counts(database, run.id, RATIO_LIMITS),
        lists=_sample(database, run, previous),
        comparison=_compare(database, run, previous) if previous else None,
        graph=_graph_shape(database, run.graph_id, record.edge_count),
        recent_runs=[_record(each) for each in recent_runs(database, job, _SHOWN_RUNS)],
    )


def _record(run: Run) -> RunRecord:
    return RunRecord(
        run.id, run.status, run.started_at, run.settings, run.stages, run.notes, run.error
    )


def _sample(database: Database, run: Run, previous: Run | None) -> list[ShownList]:
    shown = []
    for owner, ranks in statistics.sample_owners(database, run.id, SHOWN_LISTS):
        before = statistics.items_at_ranks(database, previous.id, owner, ranks) if previous else {}
        own = list(playlists(database, run.job, run_id=run.id, owner=owner, limit=ranks))
        moved: set[int] = set()
        if previous and any(each.is_trip for each in own):
            moved = statistics.ranks_with_new_times(database, run.id, previous.id, owner, ranks)
        shown += [ShownList(each, before.get(each.rank), each.rank in moved) for each in own]
    return shown


def _compare(database: Database, run: Run, previous: Run) -> Comparison:
    return Comparison(
        run=_record(previous),
        summary=ListSummary(**statistics.list_summary(database, previous.id)),
        lists=vars(compare_runs(database, previous.id, run.id)),
        entered=Turnover(*statistics.items_only_in(database, run.id, previous.id, _SHOWN_ITEMS)),
        left=Turnover(*statistics.items_only_in(database, previous.id, run.id, _SHOWN_ITEMS)),
    )


def _graph_shape(database: Database, graph_id: int | None, edge_count: int) -> GraphShape | None:
    if graph_id is None or not edge_count or not readable_graph(database, graph_id):
        return None
    weights = WeightRange(**statistics.weight_range(database, graph_id, edge_count))
    return GraphShape(
        weights,
        statistics.weight_counts(database, graph_id, weights.bin_edges[:-1]),
        statistics.degree_counts(database, graph_id),
    )
