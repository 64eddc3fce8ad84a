import numpy as np
import pyarrow as pa
import pytest

from recommender.lists import recommendations
from recommender.lists.recommendations import from_columns, row_prefixes, spooled


@pytest.mark.parametrize("most_bytes", [1_000, 10**9])
def test_spooled_lists_come_back_whole_and_a_large_table_takes_no_memory(monkeypatch, most_bytes):
    monkeypatch.setattr(recommendations, "MOST_BYTES_IN_MEMORY", most_bytes)
    nodes = np.arange(30_000, dtype=np.int32).reshape(-1, 3)
    batches = [
        from_columns({"nodes": row_prefixes(nodes + n, nodes.shape[1]), "rank": n}, len(nodes))
        for n in range(3)
    ]
    before = pa.total_allocated_bytes()
    table = spooled([*batches, batches[0][:0]])
    assert pa.total_allocated_bytes() - before < table.nbytes / 10
    assert table.equals(pa.concat_tables(batches))
