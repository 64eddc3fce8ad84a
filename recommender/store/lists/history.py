"""Write a run's lists, the details of their items, and its filters to the history."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from psycopg.sql import Identifier

from recommender.catalogue import Catalogue
from recommender.lists.next_items.ranking import ItemFilters
from recommender.lists.recommendations import SCHEDULE_COLUMNS
from recommender.store.bulk import array_literals, text_arrays, write_table
from recommender.store.lists.serving import store_groups
from recommender.store.server.database import Connection
from recommender.store.statements import load_statements

HISTORY = Identifier("recommender", "path_history")

_SQL = load_statements(__name__)
_LISTS_AT_ONCE = 20_000


def store_lists(
    connection: Connection, job: str, run_id: int, lists: pa.Table, catalogue: Catalogue
) -> None:
    copy_lists(connection, HISTORY, job, run_id, lists, catalogue)
    reasons = pc.index_in(pc.unique(pc.list_flatten(lists["because_items"])), catalogue.keys)
    listed = pc.unique(pc.list_flatten(lists["nodes"]))
    nodes = pc.unique(pa.concat_arrays([listed, reasons.drop_null()]))
    described = catalogue.table.take(nodes)
    items = {
        "run_id": pa.repeat(run_id, len(nodes)),
        "node": nodes,
        "item": described["item"],
        "title": described["title"],
        "attributes": described["attributes"].fill_null("{}"),
    }
    write_table(connection, Identifier("recommender", "run_items"), pa.table(items))


def store_filters(
    connection: Connection, run_id: int, filters: ItemFilters, catalogue: Catalogue
) -> None:
    bits = (
        None if filters.allowed.all() else np.packbits(filters.allowed, bitorder="little").tobytes()
    )
    popular = catalogue.keys.take(filters.popular).to_pylist()
    connection.execute(_SQL["store_filters"], [run_id, bits, popular])
    if filters.groups:
        store_groups(connection, run_id, filters.groups, len(filters.allowed))


def copy_lists(
    connection: Connection,
    table: Identifier,
    job: str,
    run_id: int,
    lists: pa.Table,
    catalogue: Catalogue,
) -> None:
    for start in range(0, len(lists), _LISTS_AT_ONCE):
        part = lists.slice(start, _LISTS_AT_ONCE)
        nodes, steps = (pa.concat_arrays(part[name].chunks) for name in ("nodes", "step_weights"))
        columns = {name: part[name] for name in part.column_names if name != "nodes"} | {
            "job": pa.repeat(job, len(part)),
            "run_id": pa.repeat(run_id, len(part)),
            "items": array_literals(nodes.offsets, catalogue.keys.take(nodes.values)),
            "length": pc.list_value_length(steps),
            "step_weights": array_literals(steps.offsets, steps.values),
            "because_items": text_arrays(part["because_items"]),
        }
        for name in SCHEDULE_COLUMNS:
            schedule = columns.pop(name)
            if schedule.null_count < len(part):  # so other lists pay nothing for these columns
                columns[name] = text_arrays(schedule)
        write_table(connection, table, pa.table(columns))
