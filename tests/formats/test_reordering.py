import json

import pytest

from recommender.errors import InputError
from recommender.formats.read.item_keys import ItemKeys
from recommender.formats.read.options import ReadOptions
from recommender.formats.reordering import read_playlist_file


@pytest.fixture
def swapped(tmp_path):
    def swap(text, **options):
        (path := tmp_path / "mix.txt").write_text(text, "utf-8")
        return read_playlist_file(path, ReadOptions(**options), ItemKeys())[0].reordered([1, 0])

    return swap


@pytest.mark.parametrize(("low", "high"), [("999", "1 000"), ("999", "1.000"), ("\u22121", "2")])
def test_positions_stay_as_they_are_written(swapped, low, high):
    text = swapped(f"position;item\n{low};a\n{high};b\n", decimal=",")
    assert text == f"position;item\n{low};b\n{high};a\n"


def test_nested_tracks_are_numbered_again(swapped):
    def tracks(keys):
        return json.dumps([{"position": n, "track": {"id": key}} for n, key in enumerate(keys)])

    assert swapped(tracks("ab")) == tracks("ba")


def test_positions_that_cannot_be_changed_are_refused(swapped):
    text = json.dumps([{"item": key, "at": {"n": n}} for n, key in enumerate("ab")])
    with pytest.raises(InputError, match="cannot be moved"):
        swapped(text, position="at.n")


@pytest.mark.usefixtures("small_blocks")
def test_a_file_of_several_blocks_is_put_in_order(swapped):
    words = "la " * 40
    text = swapped(f"position,item,title\n1,a,{words}x\n2,b,{words}y\n")
    assert text == f"position,item,title\n1,b,{words}y\n2,a,{words}x\n"
