import math
from datetime import UTC, datetime
from itertools import count

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.store.imports import new_playlists
from recommender.store.imports.importing import staging

SCHEMA = pa.schema(
    {
        "user": pa.string(),
        "session": pa.string(),
        "position": pa.int64(),
        "time": pa.timestamp("us", "UTC"),
        "item": pa.string(),
    }
)
PLAYS = """
select user_key, session_key, position, played_at, item
from recommender.sessions left join recommender.session_items on session_id = id
where dataset = %s order by 1, 2, 3, 4, 5
"""


def batches(positions):
    play = {
        "user": st.sampled_from([None, "a"]),
        "session": st.sampled_from([None, "a", "b"]),
        "position": positions,
        "time": st.sampled_from([None, datetime(2024, 1, 1, tzinfo=UTC)]),
        "item": st.sampled_from("xy"),
    }
    return st.lists(st.fixed_dictionaries(play), min_size=1, max_size=4)


FILES = st.lists(batches(st.integers(1, 2)) | batches(st.none()), min_size=1, max_size=2)
IMPORTS = st.lists(st.lists(FILES, min_size=1, max_size=2), min_size=1, max_size=2)


def outcome(database, dataset, files):
    try:
        with staging(database, dataset) as staged:
            for number, file in enumerate(files):
                for batch in file:
                    staged.add("sessions", pa.Table.from_pylist(batch, SCHEMA), number)
            return staged.merge()
    except InputError as error:
        return str(error)


@pytest.mark.slow
def test_the_shortcut_stores_and_reports_what_merging_does(product, monkeypatch):
    names = map(str, count())

    @settings(max_examples=40)
    @given(IMPORTS)
    def agree(imports):
        results = []
        for least, dataset in zip((0, math.inf), names, strict=False):
            monkeypatch.setattr(new_playlists, "LEAST_PLAYS_PER_SESSION", least)
            reports = [outcome(product.database, dataset, files) for files in imports]
            results.append((reports, product.sql(PLAYS, dataset)))
        assert results[0] == results[1]

    agree()


def test_a_new_playlist_is_not_staged(database):
    plays = [{"session": "1", "position": position, "item": "x"} for position in range(9)]
    with database.transaction() as connection:
        shortcut = new_playlists.NewPlaylists(connection, "music")
        rows = pa.Table.from_pylist(plays, SCHEMA).append_column("line", pa.array(range(9)))
        assert len(shortcut.store(rows, file=0)) == 0
        assert len(shortcut.store(rows, file=1)) == 9
