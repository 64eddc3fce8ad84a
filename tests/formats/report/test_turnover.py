from hypothesis import given
from hypothesis import strategies as st

from recommender.formats.report.contents import Outline, OwnerLists
from recommender.formats.report.turnover import change_of, turnover

RUNS = st.lists(st.lists(st.sampled_from("abcdefgh"), min_size=2, max_size=4), max_size=4)


def change(before, now):
    def outlines(lists):
        rest = (), 0, 0, 1, True, False, "graph", None, ()
        return [Outline(rank, list(items), *rest) for rank, items in enumerate(lists, 1)]

    return change_of(OwnerLists((), outlines(now), outlines(before)))


def test_a_list_is_followed_to_its_new_rank():
    found = change(["abc", "def", "ghi", "jkl", "mno"], ["dex", "abc", "ihg", "uvw"])
    assert [(each.tag, "".join(each.new), "".join(each.gone)) for each in found.lists] == [
        ("Changed, was no. 2", "x", "f"),
        ("Was no. 1", "", ""),
        ("Reordered", "", ""),
        ("Changed", "uvw", "jkl"),
        ("Removed", "", "mno"),
    ]


@given(RUNS, RUNS)
def test_the_tags_add_up_to_the_counts_by_rank_and_every_item_has_its_lists(before, now):
    found = change(before, now)
    tags = [each.tag for each in found.lists]
    assert tags.count(None) == sum(one == other for one, other in zip(before, now, strict=False))
    assert tags.count("Added") == max(len(now) - len(before), 0)
    assert tags.count("Removed") == max(len(before) - len(now), 0)
    for items, own, others in zip(turnover([found]), (now, before), (before, now), strict=True):
        assert items == {
            item: [((), rank) for rank, each in enumerate(own, 1) if item in each]
            for item in set().union(*own).difference(*others)
        }
