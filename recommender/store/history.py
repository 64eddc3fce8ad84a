"""Write a run's lists, and the details of their items, to the history."""

import pyarrow as pa
import pyarrow.compute as pc
from psycopg.sql import Identifier

from recommender.catalogue import Catalogue
from recommender.store.bulk import write_table
from recommender.store.database import Connection
from recommender.store.statements import load_statements

HISTORY = Identifier("recommender", "path_history")

_SQL = load_statements("history")
_COPY_TYPES = (
    "text int8 text[] int4 text text int4 float8 float8 float8 float8 bool text float8[] bool"
)


def store_lists(
    connection: Connection, job: str, run_id: int, lists: pa.Table, catalogue: Catalogue
) -> None:
    copy_lists(connection, HISTORY, job, run_id, lists, catalogue)
    nodes = pc.unique(pc.list_flatten(lists["nodes"]))
    described = catalogue.table.take(nodes)
    items = {
        "run_id": pa.repeat(run_id, len(nodes)),
        "node": nodes,
        "item": described["item"],
        "title": described["title"],
        "attributes": described["attributes"].fill_null("{}"),
    }
    write_table(connection, Identifier("recommender", "run_items"), pa.table(items))


def copy_lists(
    connection: Connection,
    table: Identifier,
    job: str,
    run_id: int,
    lists: pa.Table,
    catalogue: Catalogue,
) -> None:
    with connection.cursor().copy(_SQL["copy_lists"].format(table=table)) as copy:
        copy.set_types(_COPY_TYPES.split())
        for batch in lists.to_batches(10_000):
            nodes = batch["nodes"]
            items = pa.ListArray.from_arrays(
                pc.subtract(nodes.offsets, nodes.offsets[0]), catalogue.keys.take(nodes.flatten())
            )
            others = (column.to_pylist() for column in batch.drop_columns("nodes").columns)
            for listed, *row in zip(items.to_pylist(), *others, strict=True):
                copy.write_row((job, run_id, listed, len(listed) - 1, *row))
