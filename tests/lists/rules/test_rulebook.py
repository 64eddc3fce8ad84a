import numpy as np
import pyarrow as pa
import pytest

from recommender.errors import InputError
from recommender.lists.rules.rulebook import compile_rules
from recommender.lists.rules.settings import RuleSettings
from tests.lists.catalogues import catalogue_of


def allowed(catalogue, **rules):
    mask = compile_rules(RuleSettings(**rules), catalogue, [10]).rules(None).allowed
    return "".join(catalogue.key(node) for node in np.flatnonzero(mask))


def test_where_reads_flags_however_they_are_written():
    flags = [False, "FALSE", "0", "0.0", None, True, "yes", 1.0, "maybe"]
    catalogue = catalogue_of(*({"hidden": flag} for flag in flags), None)
    assert allowed(catalogue, where={"hidden": False}) == "abcde"
    assert allowed(catalogue, where={"hidden": True}) == "fgh"


def test_where_takes_any_of_several_values_on_either_side():
    catalogue = catalogue_of(
        {"genre": "Rock|Pop", "year": "1999"}, {"genre": ["jazz"], "year": 1999.0}, {"year": 1999}
    )
    assert allowed(catalogue, where={"genre": ["pop", "Jazz"], "year": 1999}) == "ab"
    assert allowed(catalogue, where={"genre": "rock"}, exclude=["c"]) == "a"


def test_an_excluded_key_is_called_unknown_only_if_the_source_lacks_it():
    in_graph = catalogue_of({}, {}).aligned(pa.array(["a", "x"]))
    assert compile_rules(RuleSettings(exclude=["b", "x"]), in_graph, [2]).notes == []
    assert "'z'" in compile_rules(RuleSettings(exclude=["b", "z"]), in_graph, [2]).notes[0]


def test_a_budget_leaves_out_items_of_unknown_cost():
    assert allowed(catalogue_of({"secs": "3"}, {}, {"secs": 0}), budget={"secs": 5}) == "ac"


@pytest.mark.parametrize("cost", ["3:45", -1])
def test_a_bad_cost_names_the_item(cost):
    with pytest.raises(InputError, match=r"rules\.budget\.secs.*'b'"):
        allowed(catalogue_of({"secs": 1}, {"secs": cost}), budget={"secs": 5})


@pytest.mark.parametrize(("share", "size", "most"), [(0.3, 10, 3), (0.29, 100, 29), (0.3, 9, 2)])
def test_overlap_in_whole_items(share, size, most):
    book = compile_rules(RuleSettings(max_overlap=share), catalogue_of(), [size])
    assert book.max_shared == {size: most}
