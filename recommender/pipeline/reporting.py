"""Gather what the report says about a job: its published lists, and its runs."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any

from recommender.errors import InputError
from recommender.formats.playlist import Playlist, Step, Stop
from recommender.formats.report.bins import RATIO_LIMITS, WeightRange
from recommender.formats.report.comparing import have_like_owners
from recommender.formats.report.contents import (
    Comparison,
    GraphShape,
    ItemName,
    ListSummary,
    Outline,
    OwnerLists,
    Published,
    Report,
    RunRecord,
)
from recommender.lists.owners import OWNER_COLUMNS
from recommender.lists.recommendations import SCHEDULE_COLUMNS
from recommender.pipeline.job.loading import make_job
from recommender.pipeline.results import (
    playlists,
    requested_playlists,
    require_publication,
    run_before,
)
from recommender.store.graphs.storage import readable_graph
from recommender.store.lists import statistics
from recommender.store.lists.changes import compare_runs
from recommender.store.lists.publishing import ROLLED_BACK, Publication, current_publication
from recommender.store.lists.results import Owner
from recommender.store.runs.records import Run, fail_dead_runs, get_run, observed_runs
from recommender.store.server.database import Database

SHOWN_LISTS = 24
MOST_ITEMS = 300_000  # in the lists that the page's search box is offered
_SHOWN_RUNS = 14


def gather_report(database: Database, job: str, owner: Owner | None = None) -> Report:
    """`owner` has the keys that were asked for, by column.

    Lists are read by the run's id, so a run that publishes meanwhile mixes nothing up.
    """
    only = _stored_keys(database, job, owner or {})
    fail_dead_runs(database)
    publication = current_publication(database, job)
    runs = observed_runs(database, job, None)
    if publication is None and runs:
        records = [_record(each) for each in runs[:_SHOWN_RUNS]]
        return Report(job, only, records[0], records, None)
    publication = publication or require_publication(database, job)
    run = get_run(database, publication.run_id)
    # Whatever explains why these lists are the published ones is shown, however old.
    records = [
        _record(each)
        for age, each in enumerate(runs)
        if age < _SHOWN_RUNS or each.id == run.id or (each.id > run.id and _is_rolled_back(each))
    ]
    return Report(job, only, _record(run), records, _published(database, publication, run, only))


def _stored_keys(database: Database, job: str, owner: Owner) -> Owner:
    """The keys as they are stored, which may not be as they were typed."""
    asked = [column for column, key in owner.items() if key is not None]
    found = list(requested_playlists(database, job, owner, limit=1)) if asked else []
    return {column: getattr(first, column) for first in found for column in asked}


def _published(database: Database, publication: Publication, run: Run, only: Owner) -> Published:
    previous = run_before(database, run.job, run.id)
    comparison = _compare(database, run, previous, only) if previous else None
    other_run = comparison.run.id if comparison and comparison.lists else None
    owners = _owners(database, run.id, other_run, only)
    return Published(
        published_at=publication.published_at,
        summary=ListSummary(**statistics.list_summary(database, run.id, only)),
        ratio_counts=statistics.ratio_counts(database, run.id, only, RATIO_LIMITS),
        lists=_in_full(database, run, owners),
        owners=owners,
        names=_names(database, run.id, other_run, owners),
        comparison=comparison,
        graph=_graph_shape(database, run.graph_id, _record(run).edge_count),
    )


def _record(run: Run) -> RunRecord:
    return RunRecord(
        id=run.id,
        status=run.status,
        started_at=run.started_at,
        finished_at=run.finished_at,
        seconds=run.seconds,
        stage_seconds=run.stage_seconds,
        settings=_settings(run),
        stages=run.stages,
        notes=[note for note in run.notes if note != ROLLED_BACK],
        error=run.error,
        is_rolled_back=_is_rolled_back(run),
        rerun_of=run.rerun_of,
    )


def _is_rolled_back(run: Run) -> bool:
    return ROLLED_BACK in run.notes


def _settings(run: Run) -> dict[str, Any]:
    """With today's defaults, or each key that an upgrade brings would count as changed."""
    settings = run.settings
    with suppress(InputError):  # written by another release
        settings = make_job(run.job, settings, None, origin=f"Run {run.id}").settings.resolved()
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        is_section = isinstance(value, dict)
        flat |= {f"{name}.{key}": value[key] for key in value} if is_section else {name: value}
    return flat


def _compare(database: Database, run: Run, previous: Run, only: Owner) -> Comparison:
    record = _record(previous)
    is_alike = have_like_owners(record.settings, _settings(run))
    return Comparison(
        run=record,
        summary=ListSummary(**statistics.list_summary(database, previous.id, only)),
        lists=vars(compare_runs(database, previous.id, run.id, only)) if is_alike else None,
    )


def _owners(
    database: Database, run_id: int, other_run: int | None, only: Owner
) -> list[OwnerLists]:
    rows = statistics.first_owners_lists(database, run_id, other_run, only, MOST_ITEMS)
    owners = []
    for keys, own in groupby(rows, lambda row: row[0]):
        now: list[Outline] = []
        before: list[Outline] = []
        for _, run, *columns in own:
            (now if run == run_id else before).append(_outline(columns))
        owners.append(OwnerLists(tuple(keys), now, before if other_run else None))
    return owners


def _outline(columns: Sequence[Any]) -> Outline:
    fields, schedule = columns[: -len(SCHEDULE_COLUMNS)], columns[-len(SCHEDULE_COLUMNS) :]
    return Outline._make([*fields, list(map(Stop.of, *schedule)) if all(schedule) else ()])


def _in_full(database: Database, run: Run, owners: Sequence[OwnerLists]) -> list[Playlist]:
    """The best ranks of the first owners, in the order of their keys."""
    first = owners[:SHOWN_LISTS]
    best = sorted((each.rank, place) for place, owner in enumerate(first) for each in owner.now)
    places = [place for _, place in best[:SHOWN_LISTS]]
    shown: list[Playlist] = []
    for place in sorted(set(places), key=lambda place: [key or "" for key in first[place].keys]):
        owner = dict(zip(OWNER_COLUMNS, first[place].keys, strict=True))
        shown += playlists(database, run.job, run_id=run.id, owner=owner, limit=places.count(place))
    return shown


def _names(
    database: Database, run_id: int, other_run: int | None, owners: Sequence[OwnerLists]
) -> Mapping[str, ItemName]:
    lists = (each for owner in owners for each in (*owner.now, *(owner.before or ())))
    items = {item for each in lists for item in each.items}
    names = {
        item: ItemName(item, title, artist and Step(item, title, artist, None, None).text("artist"))
        for item, title, artist in statistics.item_names(database, run_id, other_run, items)
    }
    # The earlier run may have been pruned meanwhile.
    return names | {item: ItemName(item, None, None) for item in items - names.keys()}


def _graph_shape(database: Database, graph_id: int | None, edge_count: int) -> GraphShape | None:
    if graph_id is None or not edge_count or not readable_graph(database, graph_id):
        return None
    weights = WeightRange(**statistics.weight_range(database, graph_id, edge_count))
    return GraphShape(
        weights,
        statistics.weight_counts(database, graph_id, weights.bin_edges[:-1]),
        statistics.degree_counts(database, graph_id),
    )
