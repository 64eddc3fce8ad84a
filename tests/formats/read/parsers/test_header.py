import pytest

from recommender.errors import InputError
from tests.formats.files import advised


def test_words_over_words_are_asked_about(read):
    text = "ann,bob\ncy,di\n"
    with pytest.raises(InputError, match=r"line 1: .*--header or --no-header"):
        read("edges", text)
    assert read("edges", text, header=True).column("source") == ["cy"]
    assert read("edges", text, header=False).column("source") == ["ann", "cy"]


@pytest.mark.parametrize("text", ["source,a,1\na,target,2\n", "source,a\na,target\n"])
def test_nodes_called_source_and_target_are_data(read, text):
    assert read("edges", text).column("source") == ["source", "a"]


@pytest.mark.parametrize("weight", ["NaN", "inf", "#DIV/0!", "about 3", ""])
def test_a_bad_first_edge_is_not_taken_for_a_header(read, weight):
    with pytest.raises(InputError, match="line 1"):
        read("edges", f"a,b,{weight}\nb,c,1\nc,a,2\n")


def test_a_song_called_time_is_not_a_header(read):
    result = read("items", "code,label,year\n1,Money,1973\nx,Title,\n3,Time,1973\n")
    assert result.column("item") == ["1", "x", "3"]


def test_details_above_a_narrow_table_are_passed_over(read):
    result = read("sessions", "User,ann\nExported,today\nsession,item\n1,a\n")
    assert result.tuples("session", "item") == [("1", "a")]
    assert "Passed over 2 row(s)" in result.notes


def test_columns_are_chosen_by_number_where_there_is_no_header(read):
    text = "mix,a\nmax,b\n"
    assert read("sessions", text, session="1", item="2").column("item") == ["a", "b"]
    with pytest.raises(InputError, match=r"--item .*column 1 \('1'\), column 2 \('a'\)"):
        read("sessions", "1,a\n1,b\n")


def test_two_columns_of_one_name_are_asked_about(read):
    text = "session,item,item\n1,a,b\n"
    with pytest.raises(InputError, match="two columns are called item"):
        read("sessions", text)
    assert read("sessions", text, item="3").column("item") == ["b"]


ABOUT = "Date,Name,Tags,URL\n2024-01-02,Rainy Sundays,,l\n"
FILMS = (
    "\nPosition,Name,Year,URL\n1,Night Ferry,1961,a\n2,Salt Marsh,1998,b\n3,Cold Orchard,2004,d\n"
)
IN_ORDER = [(1, "Night Ferry"), (2, "Salt Marsh"), (3, "Cold Orchard")]


def test_a_table_of_one_row_above_another_describes_the_export(read):
    assert read("sessions", f"\n{ABOUT}{FILMS}").tuples("position", "item") == IN_ORDER


def test_two_longer_tables_are_asked_about(read):
    text = f"{ABOUT}2024-01-03,Mondays,,m\n{FILMS}"
    with pytest.raises(InputError, match="line 5: a second table") as refusal:
        read("sessions", text, skip_bad_rows=True)
    assert read("sessions", text, **advised(refusal.value)).tuples("position", "item") == IN_ORDER


def test_a_header_that_comes_again_after_a_blank_line_is_no_second_table(read):
    assert read("sessions", FILMS * 2).tuples("position", "item") == IN_ORDER * 2
