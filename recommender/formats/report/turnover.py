"""Which items came and went. Every tag and every count of them in the page is made here.

An item is new if none of its owner's lists had it before, and gone if none has it now. So an
item that only moves from one rank to another is neither.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from recommender.formats.report.contents import Outline, OwnerKeys, OwnerLists

_MOST_PAIRS = 10_000  # of one owner's lists, among which the likest are looked for


class ListChange(NamedTuple):
    """A list and the earlier one that it replaces. Either may be None. `rank` is the later's."""

    rank: int
    now: Outline | None
    before: Outline | None
    tag: str | None = None
    new: Sequence[str] = ()
    gone: Sequence[str] = ()


class OwnerChange(NamedTuple):
    """`lists` has the current ones by rank, then those that were removed."""

    keys: OwnerKeys
    lists: Sequence[ListChange]


# For each item, the owner and rank of the lists that it entered or left.
Turnover = dict[str, list[tuple[OwnerKeys, int]]]


def change_of(owner: OwnerLists) -> OwnerChange:
    if owner.before is None:
        return OwnerChange(owner.keys, [ListChange(each.rank, each, None) for each in owner.now])
    had, has = _items(owner.before), _items(owner.now)
    replaced = _replaced(owner.now, owner.before)
    changes = []
    for now in owner.now:
        before = replaced.get(now.rank)
        new, gone = _lacking(now, had), _lacking(before, has)
        changes.append(ListChange(now.rank, now, before, _tag(now, before), new, gone))
    kept = {before.rank for before in replaced.values()}
    changes += [
        ListChange(before.rank, None, before, "Removed", gone=_lacking(before, has))
        for before in owner.before
        if before.rank not in kept
    ]
    return OwnerChange(owner.keys, changes)


def turnover(owners: Iterable[OwnerChange]) -> tuple[Turnover, Turnover]:
    """The items that entered, and those that left. Those that touch the most lists come first."""
    entered: Turnover = defaultdict(list)
    left: Turnover = defaultdict(list)
    for keys, lists in owners:
        for change in lists:
            for item in change.new:
                entered[item].append((keys, change.rank))
        for before, gone in sorted((each.before.rank, each.gone) for each in lists if each.before):
            for item in gone:
                left[item].append((keys, before))
    return _commonest_first(entered), _commonest_first(left)


def _commonest_first(items: Turnover) -> Turnover:
    return dict(sorted(items.items(), key=lambda pair: -len(pair[1])))


def _replaced(now: Sequence[Outline], before: Sequence[Outline]) -> dict[int, Outline]:
    """The earlier list that each rank's replaces, so that a list is followed to its new rank."""
    if len(now) == len(before) == 1:
        return {now[0].rank: before[0]}
    replaced: dict[int, Outline] = {}
    free = {each.rank: each for each in before}
    for rank, earlier_rank in _likely_pairs(now, before):
        if rank not in replaced and earlier_rank in free:
            replaced[rank] = free.pop(earlier_rank)
    rest = [each.rank for each in now if each.rank not in replaced]
    return replaced | dict(zip(rest, free.values(), strict=False))


def _likely_pairs(now: Sequence[Outline], before: Sequence[Outline]) -> Iterator[tuple[int, int]]:
    """Ranks now and before: of equal lists, then of like ones, then the same ranks."""
    earlier = {each.rank: each.items for each in before}
    yield from ((each.rank, each.rank) for each in now if each.items == earlier.get(each.rank))
    ranks = {tuple(each.items): each.rank for each in before}
    yield from ((each.rank, ranks.get(tuple(each.items), 0)) for each in now)
    if len(now) * len(before) <= _MOST_PAIRS:
        scored = sorted(
            (-likeness, one.rank != other.rank, one.rank, other.rank)
            for one in now
            for other in before
            if (likeness := _likeness(one, other))
        )
        yield from ((rank, earlier_rank) for _, _, rank, earlier_rank in scored)
    yield from ((each.rank, each.rank) for each in now)


def _likeness(one: Outline, other: Outline) -> int:
    """The items in common, if those are over half of the shorter list's; else 0."""
    first, second = set(one.items), set(other.items)
    shared = len(first & second)
    return shared if 2 * shared > min(len(first), len(second)) else 0


def _items(lists: Iterable[Outline]) -> set[str]:
    return {item for each in lists for item in each.items}


def _lacking(outline: Outline | None, others: set[str]) -> list[str]:
    return [item for item in dict.fromkeys(outline.items if outline else ()) if item not in others]


def _tag(now: Outline, before: Outline | None) -> str | None:
    if before is None:
        return "Added"
    if before.items == now.items:
        if before.rank != now.rank:
            return f"Was no. {before.rank}"
        return None if _times(before) == _times(now) else "New times"
    tag = "Reordered" if sorted(before.items) == sorted(now.items) else "Changed"
    has_moved = before.rank != now.rank and _likeness(now, before)
    return f"{tag}, was no. {before.rank}" if has_moved else tag


def _times(outline: Outline) -> list[object]:
    return [(stop.arrive_at, stop.leave_at) for stop in outline.stops]
