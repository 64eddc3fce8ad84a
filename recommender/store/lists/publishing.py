"""Replace a job's rows in `recommended_paths`, so that readers see one whole run or the next."""

from dataclasses import dataclass
from datetime import datetime

import pyarrow as pa
from psycopg.rows import class_row

from recommender.catalogue import Catalogue
from recommender.errors import InputError, RecommenderError
from recommender.lists.next_items.ranking import ItemFilters
from recommender.store.lists.history import store_filters, store_lists
from recommender.store.lists.variety import store_earlier_lists
from recommender.store.server.database import Connection, Database, end_if_stalled
from recommender.store.server.replication import LISTS, require_writable
from recommender.store.statements import load_statements

ROLLED_BACK = "Its lists were rolled back."  # a note on the run
# A run's error from its publish until its files are written, so that a killed export shows.
EXPORT_PENDING = "The lists are published, but their export has not finished."

_SQL = load_statements(__name__)


@dataclass(frozen=True)
class Publication:
    run_id: int
    published_at: datetime
    list_count: int
    fallback_count: int = 0


def current_publication(database: Database, job: str) -> Publication | None:
    with database.snapshot() as connection:
        cursor = connection.cursor(row_factory=class_row(Publication))
        return cursor.execute(_SQL["publication"], {"job": job}).fetchone()


def finish_run(
    database: Database,
    job: str,
    run_id: int,
    lists: pa.Table,
    catalogue: Catalogue,
    held_because: str | None,
    filters: ItemFilters | None = None,
    earlier: pa.Table | None = None,
    *,
    will_export: bool = False,
) -> None:
    """Store a run's lists and, unless it is held, publish them: all of it or none."""
    with database.transaction() as connection:
        store_lists(connection, job, run_id, lists, catalogue)
        if filters:
            store_filters(connection, run_id, filters, catalogue)
        if earlier is not None:
            store_earlier_lists(connection, run_id, earlier)
        end_if_stalled(connection)
        error = held_because or (EXPORT_PENDING if will_export else None)
        outcome = {"status": "held" if held_because else "succeeded", "error": error}
        finished = connection.execute(
            _SQL["finish_run"], {"run_id": run_id, "list_count": len(lists), **outcome}
        )
        if not finished.rowcount:
            raise RecommenderError(
                f"Run {run_id} was marked failed meanwhile, so it cannot publish."
            )
        if not held_because:
            _publish(connection, job, run_id, even_if_older=False)


def republish(database: Database, job: str, run_id: int, *, will_export: bool = False) -> None:
    """Publish the stored lists of an earlier run, or of one that was held."""
    error = EXPORT_PENDING if will_export else None
    values = {"job": job, "run_id": run_id, "note": ROLLED_BACK, "error": error}
    require_writable(database, *LISTS)
    with database.brief_transaction() as connection:
        if not connection.execute(_SQL["release"], values).rowcount:
            raise InputError(f"Run {run_id} has no stored lists of the job {job!r}.")
        connection.execute(_SQL["note_rollback"], values)
        _publish(connection, job, run_id, even_if_older=True)


def _publish(connection: Connection, job: str, run_id: int, *, even_if_older: bool) -> None:
    values = {"job": job, "run_id": run_id, "even_if_older": even_if_older}
    if not connection.execute(_SQL["pass_fence"], values).rowcount:
        raise RecommenderError(f"A newer run of {job!r} has published meanwhile; its lists stay.")
    for step in ("withdraw", "expose", "notify"):
        connection.execute(_SQL[step], values)
