"""`variety.renew`: what each owner's new lists leave out, so that they differ from the published.

A share of each published list retires, by lot. Later places are likelier to, so a list that has its
best items first keeps most of them. An item that has left an owner's lists rests for a few runs.
The last of those that left each list rests for longer, and so that list cannot recur meanwhile.

All of it follows from one table of `EARLIER_SCHEMA`, which a run stores, so a rerun repeats it.
"""

from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.paths.node_lists import NodeLists
from recommender.paths.result import RankedPath
from recommender.paths.rules import whole_share

# A row is one of the owner's published lists or, at these ranks, their resting items, latest first.
EARLIER_SCHEMA = pa.schema(
    {
        "owner": pa.string(),
        "user_key": pa.string(),
        "rank": pa.int32(),
        "items": pa.list_(pa.string()),
    }
)
RESTING, RESTING_LONG = 0, -1
REST_RUNS, LONG_REST_RUNS = 3, 13
PLACE_POWER = 8  # The item at place p, from 1, retires with odds in proportion to p to this power.


class Variety:
    """For the members of an audience, whose `owner_key`s are given. `size` is a list's least."""

    def __init__(
        self, earlier: pa.Table, owners: Sequence[str], item_keys: pa.Array, renew: float, size: int
    ) -> None:
        self._renew, self._size = renew, size
        self._rows = rows = _Rows(earlier, pa.array(owners, pa.string()), item_keys)
        self._resting, self._published = rows.where(rows.ranks <= 0), rows.where(rows.ranks > 0)

    def list_counts(self, members: NDArray[np.integer]) -> NDArray[np.int64]:
        return np.asarray(self._published.sizes[members])

    def levels(self, members: NDArray[np.integer], spared: NodeLists) -> list[NodeLists]:
        """What to leave out: the retired and the resting, or only the retired, or nothing."""
        resting = self._rows.items_of(self._resting.take(members)).without(spared)
        rows = self._published.take(members)
        lists = self._rows.lists.take(rows.node)
        is_spared = lists.is_in(spared.take(rows.owners))
        # The lot depends on all that is remembered, so that it differs from run to run.
        salts = _digests(resting)[rows.owners] + _digests(lists)
        chance = (_mixed(salts[lists.owners] + lists.node.astype(np.uint64)) >> 11) / 2.0**53
        # Efraimidis and Spirakis: the least of -log(chance) / odds are a sample by those odds.
        turns = -np.log1p(-chance) / (lists.places + 1.0) ** PLACE_POWER
        order = np.lexsort((np.where(is_spared, -np.inf, -turns), lists.owners))
        is_retired = (lists.places >= whole_share(1 - self._renew, self._size)) & ~is_spared[order]
        leaving = lists._replace(node=lists.node[order]).keeping(is_retired)
        retired = NodeLists(leaving.first[rows.first], leaving.node)
        return [NodeLists.union([retired, resting]), retired, NodeLists.empty(len(members))]


def first_with(
    count: int, tries: Iterable[Sequence[RankedPath]]
) -> tuple[Sequence[RankedPath], bool]:
    """The lists of the first level that has so many, or of the last; and whether it gave way."""
    level, lists = 0, cast(Sequence[RankedPath], ())
    for level, lists in enumerate(tries):  # noqa: B007
        if len(lists) >= max(count, 1):
            break
    return lists, level > 0 and bool(lists)


def remembered(published: pa.Table, before: pa.Table, renew: float) -> pa.Table:
    """For the next run: the `published` lists, and what rests, given what their run remembered."""
    owners = published.group_by("owner", use_threads=False).aggregate([("user_key", "max")])
    names, keys = owners["owner"].combine_chunks(), pc.unique(pc.list_flatten(before["items"]))
    now, then = _Rows(published, names, keys), _Rows(before, names, keys)
    listed, rows = now.items_of(now.where(now.ranks > 0)), then.where(then.ranks > 0)
    gone = then.lists.take(rows.node).without(listed.take(rows.owners))
    is_last = gone.places == gone.sizes[gone.owners] - 1
    per_run = np.ceil(renew * then.items_of(rows).sizes - 1e-9) - rows.sizes
    rests = {
        RESTING: (gone.keeping(~is_last), REST_RUNS * np.maximum(per_run, 1)),
        RESTING_LONG: (gone.keeping(is_last), LONG_REST_RUNS * rows.sizes),
    }
    tables = [published]
    for rank, (leaving, most) in rests.items():
        rested = then.items_of(then.where(then.ranks == rank)).without(listed)
        queue = NodeLists.merged([NodeLists(leaving.first[rows.first], leaving.node), rested])
        queue = queue.keeping(queue.places < most[queue.owners])
        items = pa.ListArray.from_arrays(queue.first.astype(np.int32), keys.take(queue.node))
        columns = [names, owners["user_key_max"], np.full(len(names), rank, np.int32), items]
        tables.append(pa.table(columns, schema=EARLIER_SCHEMA).filter(queue.sizes > 0))
    return pa.concat_tables(tables)


class _Rows:
    """The rows of these owners, in their order and by rank, with items numbered as in `keys`."""

    def __init__(self, rows: pa.Table, owners: pa.Array, keys: pa.Array) -> None:
        numbers = np.array(pc.index_in(rows["owner"], owners).fill_null(-1))
        order = np.lexsort((np.array(rows["rank"]), numbers))
        order = order[numbers[order] >= 0]
        self.lists, self.ranks = (
            _numbered(rows["items"], keys).take(order),
            np.array(rows["rank"])[order],
        )
        self._of_owner = NodeLists.from_pairs(numbers[order], np.arange(len(order)), len(owners))

    def where(self, chosen: NDArray[np.bool_]) -> NodeLists:
        """The numbers of each owner's chosen rows."""
        return self._of_owner.keeping(chosen)

    def items_of(self, rows: NodeLists) -> NodeLists:
        lists = self.lists.take(rows.node)
        return NodeLists(lists.first[rows.first], lists.node)


def _numbered(lists: pa.ChunkedArray, keys: pa.Array) -> NodeLists:
    """Without the items that have none of these keys."""
    nodes = np.array(pc.index_in(pc.list_flatten(lists), keys).fill_null(-1), np.int32)
    first = np.append(0, np.cumsum(np.array(pc.list_value_length(lists), np.int64)))
    return NodeLists(first, nodes).keeping(nodes >= 0)


def _digests(lists: NodeLists) -> NDArray[np.uint64]:
    """A hash of each list."""
    terms = _mixed((lists.places << 32 | lists.node).astype(np.uint64))
    totals = np.concatenate([np.zeros(1, np.uint64), np.cumsum(terms)], dtype=np.uint64)
    return np.asarray(np.diff(totals[lists.first]), np.uint64)


def _mixed(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The finaliser of SplitMix64."""
    values = (values ^ values >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> 27) * np.uint64(0x94D049BB133111EB)
    return np.asarray(values ^ values >> 31, np.uint64)
