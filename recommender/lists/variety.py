"""`variety.renew`: what each owner's new lists leave out, so that they differ from the published.

A share of each published list retires, by lot. Later places are likelier to, so a list that has its
best items first keeps most of them. An item that has left an owner's lists then rests for a while.

All of it follows from one table of `EARLIER_SCHEMA`, which a run stores, so a rerun repeats it.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.paths.node_lists import NodeLists
from recommender.paths.rules import whole_share

# A row is one of the owner's published lists or, at rank 0, their resting items, latest first.
EARLIER_SCHEMA = pa.schema(
    {
        "owner": pa.string(),
        "user_key": pa.string(),
        "rank": pa.int32(),
        "items": pa.list_(pa.string()),
    }
)
RESTING = 0
REST_RUNS = 7
PLACE_POWER = 2  # The item at place p, from 1, retires with odds in proportion to p to this power.


class Variety:
    """For the members of an audience, whose `owner_key`s are given. `size` is a list's least."""

    def __init__(
        self, earlier: pa.Table, owners: Sequence[str], item_keys: pa.Array, renew: float, size: int
    ) -> None:
        self._renew, self._size = renew, size
        members = pc.index_in(earlier["owner"], pa.array(owners, pa.string()))
        rows = earlier.append_column("member", members).filter(members.is_valid())
        rows = rows.sort_by([("member", "ascending"), ("rank", "ascending")])
        member_of, is_resting = np.array(rows["member"]), np.array(rows["rank"]) == RESTING
        self._items = _numbered(rows["items"], item_keys)
        all_rows = NodeLists.from_pairs(member_of, np.arange(len(rows)), len(owners))
        self._resting, self._published = all_rows.keeping(is_resting), all_rows.keeping(~is_resting)

    def list_counts(self, members: NDArray[np.integer]) -> NDArray[np.int64]:
        return np.asarray(self._published.sizes[members])

    def levels(self, members: NDArray[np.integer], spared: NodeLists) -> list[NodeLists]:
        """What to leave out: the retired and the resting, or only the retired, or nothing."""
        resting = self._gathered(self._resting.take(members)).without(spared)
        rows = self._published.take(members)
        lists = self._items.take(rows.node)
        is_spared = lists.is_in(spared.take(rows.owners))
        # The lot depends on all that is remembered, so that the lists fall into no short cycle.
        salts = _digests(resting)[rows.owners] + _digests(lists)
        chance = (_mixed(salts[lists.owners] + lists.node.astype(np.uint64)) >> 11) / 2.0**53
        # Efraimidis and Spirakis: the least of -log(chance) / odds are a sample by those odds.
        turns = -np.log1p(-chance) / (lists.places + 1.0) ** PLACE_POWER
        order = np.lexsort((np.where(is_spared, -np.inf, -turns), lists.owners))
        is_retired = (lists.places >= whole_share(1 - self._renew, self._size)) & ~is_spared[order]
        leaving = lists._replace(node=lists.node[order]).keeping(is_retired)
        retired = NodeLists(leaving.first[rows.first], leaving.node)
        return [NodeLists.union([retired, resting]), retired, NodeLists.empty(len(members))]

    def _gathered(self, rows: NodeLists) -> NodeLists:
        lists = self._items.take(rows.node)
        return NodeLists(lists.first[rows.first], lists.node)


def remembered(published: pa.Table, before: pa.Table, renew: float) -> pa.Table:
    """For the next run: the `published` lists, and what rests, given what their run remembered."""
    owners = published.group_by("owner", use_threads=False).aggregate([("user_key", "max")])
    before = before.filter(pc.is_in(before["owner"], owners["owner"].combine_chunks()))
    keys = pc.unique(pc.list_flatten(before["items"]))

    def by_owner(rows: pa.Table) -> NodeLists:
        numbers = np.array(pc.index_in(rows["owner"], owners["owner"].combine_chunks()))
        order = np.lexsort((np.array(rows["rank"]), numbers))
        lists = _numbered(rows["items"], keys).take(order)
        return NodeLists(
            lists.first[numbers[order].searchsorted(np.arange(len(owners) + 1))], lists.node
        )

    was_resting = pc.equal(before["rank"], RESTING)
    listed, rested = (
        by_owner(before.filter(pc.invert(was_resting))),
        by_owner(before.filter(was_resting)),
    )
    resting = NodeLists.merged([listed, rested]).without(by_owner(published))
    most = REST_RUNS * np.ceil(renew * listed.sizes - 1e-9)
    resting = resting.keeping(resting.places < most[resting.owners])
    items = pa.ListArray.from_arrays(resting.first.astype(np.int32), keys.take(resting.node))
    columns = [owners["owner"], owners["user_key_max"], np.full(len(owners), RESTING), items]
    rests = pa.table(columns, names=EARLIER_SCHEMA.names).cast(EARLIER_SCHEMA)
    return pa.concat_tables([published, rests.filter(resting.sizes > 0)])


def _numbered(lists: pa.ChunkedArray, keys: pa.Array) -> NodeLists:
    """Without the items that have none of these keys."""
    nodes = np.array(pc.index_in(pc.list_flatten(lists), keys).fill_null(-1), np.int32)
    first = np.append(0, np.cumsum(np.array(pc.list_value_length(lists), np.int64)))
    return NodeLists(first, nodes).keeping(nodes >= 0)


def _digests(lists: NodeLists) -> NDArray[np.uint64]:
    """A hash of each list."""
    terms = _mixed((lists.places << 32 | lists.node).astype(np.uint64))
    totals = np.concatenate([np.zeros(1, np.uint64), np.cumsum(terms)], dtype=np.uint64)
    return np.subtract(totals[lists.first[1:]], totals[lists.first[:-1]], dtype=np.uint64)


def _mixed(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The finaliser of SplitMix64."""
    values = (values ^ values >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> 27) * np.uint64(0x94D049BB133111EB)
    return values ^ values >> 31
