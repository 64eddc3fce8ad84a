import numpy as np
import pyarrow as pa
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from psycopg.sql import SQL, Identifier

from recommender.store.bulk import fill_new_table, read_table, write_table
from recommender.store.server.database import DatabaseError

texts = st.none() | st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=6)


@pytest.mark.slow
def test_any_text_comes_back_as_it_went_in(database):
    with database.transaction() as connection:
        connection.execute("create table kept (line serial, value text)")

        @given(st.lists(texts))
        @example(["\ufeffa", "", None, "NA", "007", "\\.", "\\N", 'a"b,c', "x\r\ny\r", " "])
        @example([None, None])
        def round_trip(values):
            rows = pa.table({"value": pa.array(values, pa.string())})
            connection.execute("delete from kept")
            write_table(connection, Identifier("kept"), rows)
            query = SQL("select value from kept order by line")
            assert read_table(connection, query, rows.schema) == rows

        round_trip()


def test_weights_come_back_to_the_last_bit(database):
    weights = np.array([0.1 + 0.2, 5e-324, 1.7976931348623157e308, 0.0, 2 / 3])
    with database.transaction() as connection:
        connection.execute("create table kept (weight float8)")
        fill_new_table(connection, Identifier("kept"), {"weight": weights})
        rows = read_table(connection, SQL("table kept"), pa.schema({"weight": pa.float64()}))
    assert rows["weight"].to_pylist() == weights.tolist()


@pytest.mark.parametrize(
    ("ending", "message"),
    [("1 / (n - n)", "division by zero"), ("pg_terminate_backend(pg_backend_pid())::int", "lost")],
)
def test_a_query_that_fails_midway_gives_no_partial_table(database, ending, message):
    query = f"select case when n = 50000 then {ending} else n end from generate_series(1, 99999) n"
    with pytest.raises(DatabaseError, match=message), database.snapshot() as connection:
        read_table(connection, SQL(query), pa.schema({"n": pa.int64()}))
