import pytest

from recommender.errors import InputError
from recommender.formats.read.options import ReadOptions

PLAYS = """user,item,ms_played,skipped
u,whole,200000,false
u,short,29999,
u,marked,90000,TRUE
u,unknown,NA,
u,only marked,,1
u,grouped,"45,000",no
"""


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({}, "whole,marked,unknown,grouped"),
        ({"min_played": "1m"}, "whole,marked,unknown"),
        ({"min_played": "0"}, "whole,short,marked,unknown,grouped"),
        ({"keep_skips": True}, "whole,short,marked,unknown,only marked,grouped"),
    ],
)
def test_skips_are_left_out_and_counted(read, options, kept):
    result = read("sessions", PLAYS, **options)
    assert result.column("item") == kept.split(",")
    assert result.left_out["skip"] == 6 - len(result.rows)


def test_a_length_may_be_in_seconds(read):
    assert read("sessions", "user;item;Seconds Played\nu;a;29,5\nu;b;30\n").column("item") == ["b"]


def test_a_length_may_be_minutes_and_seconds(read):
    text = "user,item,seconds_played,skipped\nu,a,0:29,no\nu,b,4:00,yes\nu,c,1:00:00,yes\n"
    assert read("sessions", text).column("item") == ["b", "c"]


@pytest.mark.parametrize("keep_skips", [False, True])
def test_private_listening_is_left_out_of_any_table(read, keep_skips):
    text = "user,item,Incognito Mode\nu,a,TRUE\nu,b,FALSE\nu,c,\n"
    result = read("sessions", text, keep_skips=keep_skips)
    assert (result.column("item"), result.left_out) == (["b", "c"], {"private play": 1})


def test_a_file_of_skips_alone_names_the_flag(read):
    with pytest.raises(InputError, match=r"only 1 skip\. .*pass --keep-skips"):
        read("sessions", "user,item,skipped\nu,a,true\n")


def test_a_least_length_with_nothing_to_measure_is_pointed_out(read):
    assert "does nothing" in read("sessions", "user,item\nu,a\n", min_played="10s").notes


@pytest.mark.parametrize("options", [{"min_played": "-1"}, {"min_played": "5", "keep_skips": True}])
def test_wrong_flags(options):
    with pytest.raises(InputError, match="--min-played"):
        ReadOptions(**options)


def test_lengths_that_are_no_numbers_are_pointed_out(read):
    assert "shows no skips" in read("sessions", "user,item,seconds_played\nu,a,brief\n").notes
