"""Which items came and went. Every tag and every count of them in the page is made here.

An item is new if none of its owner's lists had it before, and gone if none has it now. So an
item that only moves from one rank to another is neither.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from recommender.formats.report.contents import Outline, OwnerKeys, OwnerLists


class ListChange(NamedTuple):
    """`new` are items of the list. `gone` are items of the earlier list at its rank."""

    tag: str | None
    new: Sequence[str]
    gone: Sequence[str]


class OwnerChange(NamedTuple):
    """`ranks` also has those at which there is no list any more."""

    lists: OwnerLists
    ranks: Mapping[int, ListChange]


# For each item, the owner and rank of the lists that it entered or left.
Turnover = dict[str, list[tuple[OwnerKeys, int]]]


def change_of(lists: OwnerLists) -> OwnerChange:
    now = {each.rank: each for each in lists.now}
    if lists.before is None:
        return OwnerChange(lists, dict.fromkeys(now, ListChange(None, (), ())))
    before = {each.rank: each for each in lists.before}
    had, has = _items(lists.before), _items(lists.now)
    earlier_ranks = {tuple(each.items): each.rank for each in lists.before}
    ranks = {
        rank: ListChange(
            _tag(now.get(rank), before.get(rank), earlier_ranks),
            _lacking(now.get(rank), had),
            _lacking(before.get(rank), has),
        )
        for rank in sorted(now | before)
    }
    return OwnerChange(lists, ranks)


def turnover(owners: Iterable[OwnerChange], kind: Literal["new", "gone"]) -> Turnover:
    """Those that touch the most lists come first."""
    found: Turnover = defaultdict(list)
    for owner in owners:
        for rank, change in owner.ranks.items():
            for item in getattr(change, kind):
                found[item].append((owner.lists.keys, rank))
    return dict(sorted(found.items(), key=lambda pair: -len(pair[1])))


def _items(lists: Iterable[Outline]) -> set[str]:
    return {item for each in lists for item in each.items}


def _lacking(outline: Outline | None, others: set[str]) -> list[str]:
    return [item for item in dict.fromkeys(outline.items if outline else ()) if item not in others]


def _tag(
    now: Outline | None, before: Outline | None, earlier_ranks: Mapping[tuple[str, ...], int]
) -> str | None:
    if now is None:
        return "Removed"
    if before and before.items == now.items:
        return None if _times(before) == _times(now) else "New times"
    if rank := earlier_ranks.get(tuple(now.items)):
        return f"Was no. {rank}"
    if before is None:
        return "Added"
    return "Reordered" if sorted(before.items) == sorted(now.items) else "Changed"


def _times(outline: Outline) -> list[object]:
    return [(stop.arrive_at, stop.leave_at) for stop in outline.stops]
