"""MovieLens, RecBole and MatrixMarket."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import io as matrix_io
from scipy import sparse

from recommender.errors import InputError
from tests.formats.samples import zipped

MOVIELENS = {
    "ml/README": "About",
    "ml/movies.dat": '1::Café, The (1995)::Comedy|Drama\n2::"Up" 2: Down (1996)::Drama\n'.encode(
        "latin-1"
    ),
    "ml/ratings.dat": "7::2::4.5::978300760\n7::1::3::978300761\n",
    "ml/tags.dat": "7::2::fine::978300760\n",
    "ml/users.dat": "7::F::1::10::48067\n",
}
RECBOLE = {
    "a.inter": "user_id:token\titem_id:token\trating:float\ttimestamp:float\n"
    "7\t2\t4\t5\n7\t1\t3\t6\n",
    "a.item": "item_id:token\tmovie_title:token_seq\tclass:token_seq\n1\tThe Café\tComedy Drama\n",
    "a.user": "user_id:token\tage:token\n7\t20\n",
}
BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize("files", [MOVIELENS, RECBOLE], ids=["MovieLens", "RecBole"])
def test_a_downloads_interactions_are_its_sessions(read, files):
    result = read("sessions", zipped(files))
    assert result.tuples("user", "item") == [("7", "2"), ("7", "1")]
    assert None not in result.column("time")


def test_a_downloads_catalogue_is_its_items(read):
    assert read("items", zipped(MOVIELENS)).items == {
        "1": ("Café, The (1995)", {"genres": "Comedy|Drama"}),
        "2": ('"Up" 2: Down (1996)', {"genres": "Drama"}),
    }
    assert read("items", zipped(RECBOLE)).items == {
        "1": ("The Café", {"class": ["Comedy", "Drama"]})
    }


def test_a_recbole_column_may_be_named_with_its_type_or_without(read):
    result = read("sessions", RECBOLE["a.inter"], item="item_id:token", session="rating")
    assert result.tuples("session", "item") == [("4", "2"), ("3", "1")]


@pytest.mark.parametrize(
    ("text", "edge"),
    [
        ("source::target::weight\na::b, c::2\n", ("a", "b, c", 2)),
        ('source::target::weight\n"a::b"::c::2\n', ("a::b", "c", 2)),
        ("std::map,std::set,2\n", ("std::map", "std::set", 2)),
        ("a::b a::c 2\n", ("a::b", "a::c", 2)),
    ],
)
def test_double_colons_separate_unless_they_are_in_keys(read, text, edge):
    assert read("edges", text).tuples() == [edge]


@settings(max_examples=20)
@given(st.integers(0, 1000), st.booleans(), st.booleans())
def test_a_matrix_comes_back_as_its_edges(read, seed, is_symmetric, is_sparse):
    matrix = np.random.default_rng(seed).choice([0, 0.1, 2.5e-7, 3], (4, 4))
    matrix[0, 1] = 1
    matrix = matrix + matrix.T if is_symmetric else matrix
    file = io.BytesIO()
    matrix_io.mmwrite(file, sparse.coo_array(matrix) if is_sparse else matrix)
    edges = [(str(a + 1), str(b + 1), matrix[a, b]) for a, b in np.argwhere(matrix)]
    assert sorted(read("edges", file.getvalue()).tuples()) == edges


def test_an_entry_may_have_a_plus_sign(read):
    assert read("edges", BANNER + "2 2 1\n1 2 +1.5e+1\n").tuples() == [("1", "2", 15)]


def test_a_matrix_of_users_by_items_is_sessions(read):
    text = BANNER + "2 3 2\n1 3 5\n2 1 4\n"
    assert read("sessions", text).tuples("user", "item") == [("1", "3"), ("2", "1")]
    with pytest.raises(InputError, match="use import sessions"):
        read("edges", text)


@pytest.mark.parametrize(
    "entry", ["1 2 0,5", "1 2 1.5x", "1 2 5\0 ", "1 2", "a 2 1", "1 4 1", "0 2 1"]
)
def test_a_bad_entry_is_placed_and_can_be_skipped(read, entry):
    text = f"{BANNER}% about\n3 3 2\n{entry}\n2 3 4\n"
    with pytest.raises(InputError, match=r"line 4: .* is not an entry"):
        read("edges", text)
    assert read("edges", text, skip_bad_rows=True).tuples() == [("2", "3", 4)]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (BANNER + "3 3 999999999\n1 2 1\n", "line 2: its size line does not fit"),
        (BANNER + "3 3 1\n1 2 -1\n", "negative"),
        (BANNER, "size is missing"),
        (BANNER.replace("real", "complex") + "3 3 1\n1 2 1 1\n", "only real"),
    ],
)
def test_a_matrix_that_is_no_graph_is_refused(read, text, reason):
    with pytest.raises(InputError, match=reason):
        read("edges", text)


def test_a_banner_may_have_one_percent_sign(read):
    text = "%MatrixMarket matrix coordinate pattern symmetric \n3 3 2\n2 1\n3 2\n"
    result = read("edges", text)
    assert "2 edges, each read both ways" in result.notes
    assert sorted(map("".join, result.tuples("source", "target"))) == ["12", "21", "23", "32"]


def test_integers_may_be_unsigned(read):
    text = BANNER.replace("real", "unsigned-integer") + "%\n3 3 3\n1 2 2\n2 3 3\n3 1 1\n"
    assert read("edges", text).tuples() == [("1", "2", 2), ("2", "3", 3), ("3", "1", 1)]


def test_an_array_goes_column_by_column(read):
    text = "%%MatrixMarket matrix array integer general\n2 3\n0\n1\n0\n0\n1\n0\n"
    assert read("sessions", text).tuples("user", "item") == [("2", "1"), ("1", "3")]


def test_a_business_is_the_item_of_a_review(read):
    text = "review_id:token\tuser_id:token\tbusiness_id:token\nr1\tu\tb1\nr2\tu\tb2\n"
    assert read("sessions", text, "a.inter").tuples("user", "item") == [("u", "b1"), ("u", "b2")]
