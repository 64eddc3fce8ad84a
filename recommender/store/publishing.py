"""Replace a job's rows in `recommended_paths`, so that readers see one whole run or the next."""

from dataclasses import dataclass
from datetime import datetime

import pyarrow as pa
import pyarrow.compute as pc
from psycopg.rows import class_row
from psycopg.sql import Identifier

from recommender.errors import InputError, RecommenderError
from recommender.lists.catalogue import Catalogue
from recommender.store.bulk import write_table
from recommender.store.database import Connection, Database, end_if_stalled
from recommender.store.statements import load_statements

ROLLED_BACK = "Its lists were rolled back."  # a note on the run

_SQL = load_statements("publishing")
_COPY_TYPES = "text int8 text[] int4 text text int4 float8 float8 float8 float8 bool text float8[]"


@dataclass(frozen=True)
class Publication:
    run_id: int
    published_at: datetime
    list_count: int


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
) -> None:
    """Store a run's lists and, unless it is held, publish them: all of it or none."""
    with database.transaction() as connection:
        history = Identifier("recommender", "path_history")
        copy_lists(connection, history, job, run_id, lists, catalogue)
        nodes = pc.unique(pc.list_flatten(lists["nodes"]))
        write_table(
            connection, Identifier("recommender", "run_items"), _rows(catalogue, nodes, run_id)
        )

        end_if_stalled(connection)
        outcome = {"status": "held" if held_because else "succeeded", "error": held_because}
        finished = connection.execute(
            _SQL["finish_run"], {"run_id": run_id, "list_count": len(lists), **outcome}
        )
        if not finished.rowcount:
            raise RecommenderError(
                f"Run {run_id} was marked failed meanwhile, so it cannot publish."
            )
        if not held_because:
            _publish(connection, job, run_id, even_if_older=False)


def republish(database: Database, job: str, run_id: int) -> None:
    """Publish the stored lists of an earlier run, or of one that was held."""
    values = {"job": job, "run_id": run_id, "note": ROLLED_BACK}
    with database.brief_transaction() as connection:
        if not connection.execute(_SQL["release"], values).rowcount:
            raise InputError(f"Run {run_id} has no stored lists of the job {job!r}.")
        connection.execute(_SQL["note_rollback"], values)
        _publish(connection, job, run_id, even_if_older=True)


def copy_lists(
    connection: Connection,
    table: Identifier,
    job: str,
    run_id: int,
    lists: pa.Table,
    catalogue: Catalogue,
) -> None:
    keys = catalogue.table["item"].combine_chunks()
    with connection.cursor().copy(_SQL["copy_lists"].format(table=table)) as copy:
        copy.set_types(_COPY_TYPES.split())
        for batch in lists.to_batches(10_000):
            nodes = batch["nodes"]
            items = pa.ListArray.from_arrays(
                pc.subtract(nodes.offsets, nodes.offsets[0]), keys.take(nodes.flatten())
            )
            others = (column.to_pylist() for column in batch.drop_columns("nodes").columns)
            for listed, *row in zip(items.to_pylist(), *others, strict=True):
                copy.write_row((job, run_id, listed, len(listed) - 1, *row))


def _rows(catalogue: Catalogue, nodes: pa.Array, run_id: int) -> pa.Table:
    rows = catalogue.table.take(nodes)
    return pa.table(
        {
            "run_id": pa.repeat(run_id, len(nodes)),
            "node": nodes,
            "item": rows["item"],
            "title": rows["title"],
            "attributes": rows["attributes"].fill_null("{}"),
        }
    )


def _publish(connection: Connection, job: str, run_id: int, *, even_if_older: bool) -> None:
    values = {"job": job, "run_id": run_id, "even_if_older": even_if_older}
    if not connection.execute(_SQL["pass_fence"], values).rowcount:
        raise RecommenderError(f"A newer run of {job!r} has published meanwhile; its lists stay.")
    for step in ("withdraw", "expose", "notify"):
        connection.execute(_SQL[step], values)
