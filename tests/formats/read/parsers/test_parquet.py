import gzip

import pyarrow as pa
import pytest

from recommender.errors import InputError
from tests.formats.samples import MOMENT, parquet


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("zone", [None, "UTC", "Asia/Tokyo"])
def test_parquet_sessions(read, zone, pack):
    time = pa.array([MOMENT]).cast(pa.timestamp("ns", zone))
    data = parquet(user=[12345678901.0], item=pa.array(["007"]).dictionary_encode(), time=time)
    assert read("sessions", pack(data)).tuples() == [(None, "007", None, MOMENT, "12345678901")]


def test_parquet_items_keep_lists_and_leave_out_missing_values(read):
    data = parquet(id=[1, 2], tags=[["a", "b"], None], x=[0.1, float("nan")], y=[{"z": 1}, None])
    assert read("items", data).items == {
        "1": (None, {"tags": ["a", "b"], "x": "0.1", "y": '{"z": 1}'}),
        "2": (None, {}),
    }


def test_a_bad_parquet_row_is_placed(read):
    with pytest.raises(InputError, match="row 2: weight is empty"):
        read("edges", parquet(source=[1, 2], target=[2, 3], weight=[1.0, None]))
