import numpy as np
import pyarrow as pa
import pytest

from recommender import columnar
from recommender.errors import InputError
from tests.lists.catalogues import catalogue_of


def test_a_function_sees_each_distinct_value_once_across_slices_and_spellings(monkeypatch):
    monkeypatch.setattr(columnar, "SLICE_ROWS", 2)
    catalogue = catalogue_of({"bpm": 9}, None, {"BPM": "9"}, {"bpm": [9]}, {"Bpm": 9}, {"x": 1})
    seen = []

    def note(value):
        seen.append(value)
        return repr(value)

    shown = catalogue.mapped("bpm", note, pa.string(), asked_by="")
    assert shown.to_pylist() == ["9", "None", "'9'", "[9]", "9", "None"]
    assert seen == [9, None, "9", [9]]


def test_numbers_may_be_text_or_missing():
    catalogue = catalogue_of({"bpm": "90.5"}, {"bpm": ""}, None, {"bpm": 7})
    np.testing.assert_equal(catalogue.numbers("bpm", asked_by=""), [90.5, np.nan, np.nan, 7])


def test_a_value_that_is_no_number_is_named_with_its_item():
    with pytest.raises(InputError, match="budget: the bpm of item 'b' is 'fast', which is not"):
        catalogue_of({"bpm": 90}, {"bpm": "fast"}).numbers("bpm", asked_by="budget")
