import pytest

from benchmarks.night import look_ups


@pytest.mark.slow
def test_publishes_lists_that_every_query_finds(monkeypatch):
    monkeypatch.setattr(look_ups, "_OWNERS", 50)
    assert look_ups.measure().count("\n| `recommended_path") == 4
