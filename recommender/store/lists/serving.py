"""Write what `next_items` needs for users' bans and for spacing."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from psycopg.sql import Identifier
from scipy import sparse

from recommender.errors import InputError
from recommender.lists.next_items.bans import Bans
from recommender.lists.next_items.filters import ItemGroups
from recommender.store.bulk import array_literals, write_table
from recommender.store.server.database import Connection

_LONGEST_KEY = 2_600  # bytes that an index entry holds, however badly they compress


def store_groups(connection: Connection, run_id: int, groups: ItemGroups, node_count: int) -> None:
    count, bans, spacing = len(groups.keys), groups.bans, groups.spacing
    nothing = sparse.csr_array((count, 0), dtype=np.bool_)
    subjects, members = bans.of_items if bans else nothing, spacing.members if spacing else nothing
    places = np.zeros(count, np.int32)
    places[groups.reserve] = 1 + np.arange(len(groups.reserve))

    is_node = np.arange(count) < node_count
    if spacing:  # Any item may be played, and then takes a place.
        is_needed = is_node | (np.array(pc.binary_length(groups.keys)) <= _LONGEST_KEY)
    else:
        is_needed = is_node & ((places > 0) | (np.diff(subjects.indptr) > 0))
    items = np.flatnonzero(is_needed)
    subjects, members = subjects[items], members[items]
    rows = {
        "run_id": pa.repeat(run_id, len(items)),
        "item": groups.keys.take(items),
        "place": pa.array(places[items], mask=places[items] == 0),
        "subjects": _literals(subjects, subjects.indices),
        "groups": _literals(members, members.indices),
        "gaps": _literals(members, spacing.gaps[members.indices] if spacing else members.indices),
    }
    write_table(connection, Identifier("recommender", "run_groups"), pa.table(rows))
    if bans:
        _store_bans(connection, run_id, bans)


def _store_bans(connection: Connection, run_id: int, bans: Bans) -> None:
    if (longest := pc.max(pc.binary_length(bans.user_keys)).as_py()) > _LONGEST_KEY:
        raise InputError(  # The key stays out of the error, which is stored.
            f"The feedback gives a user a key of {longest:,} bytes, which is too long for"
            " PostgreSQL to index. Leave it out, or select a hash of the key."
        )
    rows = {
        "run_id": pa.repeat(run_id, len(bans.user_keys)),
        "user_key": bans.user_keys,
        "subjects": _literals(bans.of_users, bans.of_users.indices),
    }
    write_table(connection, Identifier("recommender", "run_bans"), pa.table(rows))


def _literals(rows: sparse.csr_array[np.bool_], values: NDArray[Any]) -> pa.Array:
    return array_literals(pa.array(rows.indptr, pa.int32()), pa.array(values))
