"""JSON, Parquet and xlsx, whose values have types of their own."""

import gzip
import io
from datetime import UTC, datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

from recommender.errors import InputError

MOMENT = datetime(2024, 7, 11, 9, 7, tzinfo=UTC)


def parquet(**columns):
    data = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), data)
    return data.getvalue()


def workbook(number_format="General", **sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        sheet["A2"].number_format = number_format
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize("form", ["{}\n\n{}\n", "[{},\n{}]", '{{"songs": [{}, {}]}}'])
def test_json_records(read, form):
    first = '{"id": 1e5, "title": null, "artists": ["A", "B"], "lat": NaN}'
    second = '{"id": "007", "title": "Up", "artists": "C", "hidden": false}'
    assert read("items", form.format(first, second), "items.txt").items == {
        "1e5": (None, {"artist": ["A", "B"]}),
        "007": ("Up", {"artist": "C", "hidden": "false"}),
    }


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ('{"id": 2,', "not JSON"),
        ("[2]", "not an object"),
        ('{"title": "x"}', "id is empty"),
        ('{"id": [2, 3]}', "id is a list"),
        ('{"id": "\\ud800"}', "surrogate"),
        ('{"id": 2, "x": ' + "[" * 200 + "]" * 200 + "}", "nested"),
        ("[" * 100_000, "nested"),
    ],
    ids=lambda value: value[:16],
)
def test_a_bad_json_line_is_placed_and_can_be_skipped(read, line, reason):
    text = f'{{"id": 1}}\n{line}\n'
    with pytest.raises(InputError, match=f"line 2: .*{reason}"):
        read("items", text, "items.jsonl")
    assert read("items", text, "items.jsonl", skip_bad_rows=True).column("item") == ["1"]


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
