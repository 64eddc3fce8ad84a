"""A DataFrame is read as a query that returns the same values is."""

import json
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from uuid import UUID

import numpy as np
import pandas as pd
from psycopg.sql import Literal

from recommender.store.source.frame import SourceFrame
from recommender.store.source.reading import read_rows
from recommender.store.source.settings import SourceSettings
from tests.store.source.test_reading import playlists, read

BIG = 2**53
NOON = datetime.fromisoformat("2001-02-03 12:00")
NOW = datetime.now(UTC)

# A type of PostgreSQL, values, and the type that pandas holds them in.
KEYS = [
    ("int8", [BIG + 1, None, -7], "Int64"),
    ("int8", [123_456_789_012_345, None, 7], "float64"),
    ("float4", [0.1, 2.0, None], "float32"),
    ("text", ["é", " 7", None], "category"),
    ("text", [7, "x", None], object),
    ("bool", [True, False, None], "boolean"),
    ("bytea", [b"a", b"\xff", None], object),
    ("uuid", [UUID(int=1), UUID(int=BIG), None], object),
    ("date", [date(2001, 2, 3), date(2001, 2, 10), None], object),
    ("timestamp", [NOON, NOON + timedelta(seconds=0.7), None], "datetime64[ns]"),
    ("timestamptz", [NOW, NOON.replace(tzinfo=UTC), None], "datetime64[us, Asia/Tokyo]"),
]
TIMES = [
    ("int8", [1_700_000_000, 1_600_000_000_123, 1_500_000_000_123_456], "int64"),
    ("float8", [1.7e9 + 0.25, float("inf"), None], "float64"),
    ("text", ["2001-02-03 04:05:06.7", "2001-02-03T04:05+02:00", None], "str"),
    ("text", ["2001-02-04", "2001-02-03", None], "category"),
    *KEYS[-3:],
]
POSITIONS = [
    ("int8", [BIG + 1, None, BIG], "Int64"),
    ("numeric", [Decimal(f"{BIG}.2"), Decimal(f"{BIG}.1"), None], object),
    ("text", ["10", "9.5", None], "str"),
    ("interval", [timedelta(hours=2), None, timedelta(seconds=90.5)], "timedelta64[us]"),
    KEYS[-1],
]
ATTRIBUTES = [
    *KEYS[:4],
    *KEYS[5:9],
    POSITIONS[3],
    ("numeric", [Decimal("1.50"), Decimal(3), None], object),
    ("text[]", [["x", "y"], [], None], object),
]


def both(database, contents, name, case, options=None, **others):
    """What a query and a frame give, that have this column and the `others`."""
    kind, values, dtype = case
    rows = [
        ", ".join(Literal(each).as_string() for each in row) + f"::{kind}"
        for row in zip(*others.values(), values, strict=True)
    ]
    names = ", ".join(f'"{each}"' for each in (*others, name))
    query = f"select * from (values ({'), ('.join(rows)})) as given ({names})"
    with database.autocommit() as connection:
        connection.execute(f"alter database {database.parameters['dbname']} set timezone = 'UTC'")
    settings = {f"{contents}_query": query, **(options or {})}
    frame = pd.DataFrame(others | {name: pd.Series(values, dtype=dtype)}).set_axis([5, 5, 0])
    frames = [
        SourceFrame("", frame) if each == contents else None
        for each in ("sessions", "edges", "items", "seeds")
    ]
    return read(database, **settings), read_rows(SourceSettings(**settings), *frames)


def test_keys(database):
    for case in KEYS:
        theirs, ours = both(database, "sessions", "item", case, session=[1, 1, 1])
        assert ours.history.item_keys.to_pylist() == theirs.history.item_keys.to_pylist()
        assert ours.notes == theirs.notes != []


def test_times_and_lookback(database):
    for case, source in [*((case, None) for case in TIMES), (KEYS[-1], {"lookback": "1d"})]:
        theirs, ours = both(
            database, "sessions", "time", case, source, session=[1] * 3, item=[*"abc"]
        )
        np.testing.assert_array_equal(ours.history.sessions.times, theirs.history.sessions.times)
        assert (playlists(ours), ours.notes) == (playlists(theirs), theirs.notes)
    assert playlists(ours) == ["ac"]


def test_positions(database):
    for case in POSITIONS:
        theirs, ours = both(database, "sessions", "position", case, session=[1] * 3, item=[*"abc"])
        assert playlists(ours) == playlists(theirs) != ["abc"]


def test_attributes(database):
    for case in ATTRIBUTES:
        sources = both(database, "items", "value", case, item=[1, 2, 3], title=["x", "y", "z"])
        theirs, ours = (each.catalogue.table.to_pydict() for each in sources)
        for each in (theirs, ours):
            each["attributes"] = [*map(json.loads, each["attributes"])]
        assert ours == theirs


def test_the_keys_of_a_column_called_attributes_win():
    frame = pd.DataFrame({"attributes": [{"year": 1999.0}], "item": "a", "year": 1, "bpm": 90})
    [text] = SourceFrame("", frame).items()["attributes"].to_pylist()
    assert text == '{"year": 1999, "bpm": 90}'


def test_weights(database):
    for case in [POSITIONS[0], *POSITIONS[2:4]]:
        sources = both(database, "edges", "weight", case, source=[*"abc"], target=[1, 2, 3])
        pd.testing.assert_frame_equal(*(each.edges.to_pandas() for each in sources))
