import pytest

from recommender.errors import InputError

DIMACS = "c a road map\np sp 3 3\na 1 2 5\nc\n\n a\t2  1 5\na 2 3 0\n"


def test_self_loops_repeats_and_zeros_pass_through(read):
    edges = [("a", "a", 1), ("a", "b", 0), ("b", "a", 2), ("a", "b", 3)]
    assert read("edges", "".join("{},{},{}\n".format(*edge) for edge in edges)).tuples() == edges


@pytest.mark.parametrize("weight", ["-1", "", "NaN", "inf", "-Infinity", "1e999", "heavy", "1_0"])
def test_a_weight_must_be_finite_and_not_negative(read, weight):
    with pytest.raises(InputError, match="line 3: weight is"):
        read("edges", f"source,target,weight\na,b,1\nb,c,{weight}\n")


def test_two_columns_give_weight_one_and_say_so(read):
    result = read("edges", "paper_a,paper_b\n1,2\n")
    assert result.tuples() == [("1", "2", 1)]
    assert "every edge weighs 1" in result.notes


@pytest.mark.parametrize("text", ["from,to,km,minutes\na,b,1,2\n", "from,to,kind\na,b,road\n"])
def test_an_unclear_weight_column_is_asked_about(read, text):
    with pytest.raises(InputError, match="--weight none"):
        read("edges", text)
    assert read("edges", text, weight="none").tuples() == [("a", "b", 1)]


@pytest.mark.parametrize("corner", ["", "town"])
def test_a_matrix_is_not_taken_for_a_list(read, corner):
    with pytest.raises(InputError, match="it is a matrix"):
        read("edges", f"{corner},Ayr,Ely,Rye\nAyr,0,1,2\nEly,1,0,3\nRye,2,3,0\n")


def test_ends_may_span_columns(read):
    text = "a1,t1,a2,t2,dice\nA,x,B,y,0.5\n"
    assert read("edges", text, source="a1,t1", target="a2,t2").tuples() == [("A - x", "B - y", 0.5)]


@pytest.mark.parametrize("name", ["map.gr", "map.txt"])
def test_dimacs_arcs_are_read_as_they_are(read, name):
    assert read("edges", DIMACS, name).tuples() == [("1", "2", 5), ("2", "1", 5), ("2", "3", 0)]


def test_a_bad_or_missing_dimacs_arc_is_reported(read):
    result = read("edges", DIMACS.replace("2 3 0", "2 3"), "map.gr", skip_bad_rows=True)
    assert "line 7: 'a 2 3' is not an arc" in result.skipped.examples[0]
    assert "promises 3 arcs, but it has 2" in result.notes
