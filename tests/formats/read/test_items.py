import json

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.formats.read.values.attributes import json_objects, json_strings


def test_usual_attributes_get_their_usual_names(read):
    text = (
        "poiID;Name;Latitude;long;Duration (ms); Genre ;poiTheme\n1;Up;55,948;\u22123,2;1500;;007\n"
    )
    attributes = {"lat": 55.948, "lon": -3.2, "duration": 1.5, "poiTheme": "007"}
    assert read("items", text).items == {"1": ("Up", attributes)}


def test_attribute_names_lose_their_capitals(read):
    assert read("items", "ID,TITLE,GENRE\n1,Up,Pop\n").items == {"1": ("Up", {"genre": "Pop"})}


def test_durations_may_be_written_as_minutes(read):
    result = read("items", "id,duration\n1,3:45\n2,1:00:01\n3,12\n4,NA\n")
    assert [each.get("duration") for _, each in result.items.values()] == [225, 3601, 12, None]


def test_a_duration_in_words_stays_text(read):
    assert read("items", "id,duration\n1,long\n").items["1"][1] == {"duration": "long"}


@pytest.mark.parametrize("west", ["3.2 W", "(3.2)", "3.2-"])
def test_coordinates_in_another_notation_are_pointed_out(read, west):
    result = read("items", f"id,lat,lon\n1,55.9,{west}\n")
    assert result.items["1"][1] == {"lat": 55.9, "lon": west}
    assert "lon holds no plain numbers" in result.notes
    assert "lat holds" not in result.notes


def test_coordinates_off_the_globe_are_bad_rows(read):
    with pytest.raises(InputError, match="line 2: lat is '139', which is out of range"):
        read("items", "id,lat,lon\n1,139,35\n")


@pytest.mark.parametrize(
    ("text", "price"),
    [
        ("id;price\n1;1.234,5\n", "1234.5"),
        ('id,price\n1,"1,234.5"\n', "1234.5"),
        ('id,price\n1,"1,2"\n', "1,2"),
    ],
)
def test_numbers_in_local_dress_become_plain_where_that_is_certain(read, text, price):
    assert read("items", text).items["1"][1] == {"price": price}


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("paper,topic\n7,1\n", "7"),
        ("name,artist_id,id\nUp,3,7\n", "7"),
        ("artist,track,genre\nA,Up,pop\n", "A - Up"),
        ("title,key,artist\nUp,C#,A\n", "A - Up"),
        ("name,lat,lon\nZoo,1,2\n", "Zoo"),
    ],
)
def test_the_key_is_found(read, text, key):
    assert read("items", text).column("item") == [key]


def test_a_key_that_is_spotifys_id_is_an_attribute_too(read):
    assert read("items", "spotify_id,title\nx,Up\n").items == {"x": ("Up", {"spotify_id": "x"})}


TEXT = st.text(st.characters(min_codepoint=1, codec="utf-8"))


@pytest.mark.slow
@given(st.dictionaries(TEXT, st.none() | TEXT, max_size=4))
def test_json_written_by_column_parses_back(fields):
    columns = {name: json_strings(pa.array([text], pa.string())) for name, text in fields.items()}
    (text,) = json_objects(columns, 1).to_pylist()
    assert json.loads(text) == {name: text for name, text in fields.items() if text is not None}
