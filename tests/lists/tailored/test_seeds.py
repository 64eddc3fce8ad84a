import pyarrow as pa

from tests.lists.materials import by_owner, make, material_of

# a, b and c belong together; c is also the way into a much heavier chain.
EDGES = {"ab": 0.2, "ac": 0.3, "bc": 0.1, "cd": 0.9, "de": 0.9}
PER_ITEM = {"size": 3, "per": "item"}


def test_a_list_stays_near_its_seed_unless_that_would_leave_it_short():
    lists = by_owner(make(material_of(EDGES), paths=PER_ITEM))
    assert (lists["a"], lists["e"]) == ("acb", "edc")


def test_seeds_can_be_the_most_played():
    material = material_of(EDGES, plays={"u": "ebe", "v": "bc"})
    assert by_owner(make(material, paths=PER_ITEM | {"seeds": 2})).keys() == {"b", "e"}


def test_seeds_without_a_list_are_counted_and_explained():
    material = material_of(EDGES | {"fg": 1}, [{}] * 8, audience=pa.array([*"abfgh", "zz"]))
    lists = make(material, paths=PER_ITEM, rules={"exclude": ["b"]})
    assert by_owner(lists) == {"a": "acd"}
    assert lists.counts == {"seeds": 6, "seeds_without_a_list": 5}
    assert lists.notes == [
        "5 of 6 seeds got no list: 2 for which no such list exists (such as 'f');"
        " 1 left out by rules.exclude (such as 'b'); 1 without an edge (such as 'h');"
        " 1 not in the graph (such as 'zz')."
    ]
