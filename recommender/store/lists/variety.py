"""Read and store what `variety.renew` remembers."""

import pyarrow as pa
import pyarrow.compute as pc
from psycopg.sql import Identifier, Literal

from recommender.lists.owners import OWNER_SEPARATOR
from recommender.lists.variety import EARLIER_SCHEMA, remembered
from recommender.store.bulk import read_table, text_arrays, write_table
from recommender.store.server.database import Connection, Database, scalar
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)
_JOINED_SCHEMA = EARLIER_SCHEMA.set(3, pa.field("items", pa.string()))


def earlier_lists(database: Database, job: str, renew: float, rerun_of: int | None) -> pa.Table:
    """What a repeated run remembered, if it renewed its lists, or what follows the published."""
    with database.snapshot() as connection:
        if scalar(connection.execute(_SQL["has_renewed"], [rerun_of])):
            return _read(connection, "remembered", rerun_of)
        run_id = scalar(connection.execute(_SQL["published_run"], [job]))
        lists, before = (_read(connection, name, run_id) for name in ("lists", "remembered"))
    return remembered(lists, before, renew)


def store_earlier_lists(connection: Connection, run_id: int, earlier: pa.Table) -> None:
    rows = earlier.set_column(3, "items", text_arrays(earlier["items"]))
    rows = rows.append_column("run_id", pa.repeat(run_id, len(rows)))
    write_table(connection, Identifier("recommender", "run_variety"), rows)


def _read(connection: Connection, statement: str, run_id: int | None) -> pa.Table:
    """The items come joined, which is far quicker than a row for each."""
    query = _SQL[statement].format(run_id=Literal(run_id), separator=Literal(OWNER_SEPARATOR))
    rows = read_table(connection, query, _JOINED_SCHEMA)
    return rows.set_column(3, "items", pc.split_pattern(rows["items"], OWNER_SEPARATOR))
