import pytest

from recommender.errors import InputError
from tests.formats.samples import MOMENT, workbook


def test_a_sheet_with_a_title_and_typed_cells(read):
    time = MOMENT.replace(tzinfo=None)
    rows = [["Plays"], [], ["Session", "Item", "Time"], [1.0, "007", time], [], [2, 8]]
    result = read("sessions", workbook(plays=rows, about=[["Made by us"]]))
    assert result.tuples("session", "item", "time") == [("1", "007", MOMENT), ("2", "8", None)]


def test_a_key_is_read_as_the_sheet_shows_it(read):
    assert read("items", workbook("000", a=[["id", "title"], [7, "Up"]])).column("item") == ["007"]


def test_an_error_cell_is_no_key(read):
    with pytest.raises(InputError, match="row 2: id is empty"):
        read("items", workbook(a=[["id", "title"], ["#N/A", "Up"]]))


def test_several_tables_in_a_workbook_are_asked_about(read):
    data = workbook(old=[["id", "title"], [1, "a"]], new=[["id", "title"], [2, "b"]])
    with pytest.raises(InputError, match=r"--sheet: .*old, new"):
        read("items", data)
    assert read("items", data, sheet="new").column("item") == ["2"]
