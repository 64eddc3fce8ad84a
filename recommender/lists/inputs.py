"""What lists are made from: a graph, a catalogue, and the history of plays."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.catalogue import Catalogue
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.cohesion.travel import Travel
from recommender.paths.graph import Graph


@dataclass(frozen=True, eq=False)
class History:
    """The arrays of keys are in ascending code-point order, and sessions are in user order.

    Unless it `is_ordered`, plays have neither positions nor times, and come in order of key.
    """

    sessions: Sessions
    item_keys: pa.Array
    user_keys: pa.Array
    session_keys: pa.Array = field(default_factory=lambda: pa.array([], pa.string()))
    is_ordered: bool = True

    def plays_of(self, user: int) -> tuple[NDArray[np.int32], NDArray[np.datetime64] | None]:
        """A user's items and their times, oldest first as far as is known."""
        sessions = self.sessions
        assert sessions.users is not None
        own = np.searchsorted(sessions.users, np.array([user, user + 1], np.int32))
        plays = slice(*sessions.offsets[own])
        if sessions.times is None:
            return sessions.items[plays], None
        order = np.argsort(sessions.times[plays].view(np.int64), kind="stable")  # unknown first
        return sessions.items[plays][order], sessions.times[plays][order]

    @cached_property
    def has_playing_order(self) -> bool:
        """Whether the plays are in the order of playing, and not merely sorted by item key.

        Sorted rows ascend and skip most keys. A run of consecutive keys is more likely an album.
        """
        import pandas as pd  # It is slow to load.

        sessions = self.sessions
        if not self.is_ordered or sessions.times is not None:
            return self.is_ordered
        is_step = np.diff(sessions.session_of_play) == 0
        as_numbers = pd.to_numeric(self.item_keys.to_pandas(), errors="coerce")
        for ranks in (
            np.arange(sessions.item_count),
            np.argsort(np.argsort(as_numbers.to_numpy())),
        ):
            jumps = np.diff(ranks[sessions.items])[is_step]
            if len(jumps) and np.mean(jumps >= 0) > 0.99 and np.median(jumps) > 2:
                return False
        return True

    @property
    def is_one_log(self) -> bool:
        """Whether the plays name no user and no session, as in one person's export."""
        return self.sessions.users is None and self.sessions.keys is None

    def private_items(self, min_users: int) -> NDArray[np.bool_] | None:
        """Those that were played, but by fewer users. An unplayed item tells of nobody."""
        if min_users <= 1:
            return None
        return (self.sessions.popularity > 0) & ~self.sessions.played_by_at_least(min_users)

    def aligned(self, keys: pa.Array) -> "History":
        """The same sessions with items numbered as in `keys`, less the plays of other items."""
        if keys.equals(self.item_keys):
            return self
        numbers = pc.index_in(self.item_keys, keys).fill_null(-1).to_numpy()
        items = numbers[self.sessions.items]
        renumbered = replace(self.sessions, item_count=len(keys), items=items)
        return replace(self, sessions=renumbered.keep_plays(items >= 0), item_keys=keys)


@dataclass(frozen=True, eq=False)
class Inputs:
    """The catalogue and the history number items as the graph does.

    `audience` names the seed items or users to make lists for, if not all, and `playlists` has the
    sessions to continue, if not the history's. `resting` holds the items that `rest_runs` leaves
    out, under the `owner_key` of the lists that had them. `now` is what "recent" counts back from.
    An item that `is_private` was played by too few users for the fallback to offer it to others.
    `cohesion` says how the graph was made from the history, unless it came ready-made.
    `feedback` has rows of `FEEDBACK_SCHEMA`, and `earlier` what `variety.renew` remembers.
    A tour has `travel`, and `degrees` of latitude and longitude if the job names them.
    """

    graph: Graph
    catalogue: Catalogue
    history: History | None = None
    audience: pa.Array | None = None
    resting: Mapping[str, NDArray[np.int32]] = field(default_factory=dict)
    now: np.datetime64 = field(default_factory=lambda: np.datetime64("now"))
    playlists: History | None = None
    given_popularity: NDArray[np.int64] | None = None
    is_private: NDArray[np.bool_] | None = None
    cohesion: CohesionSettings | None = None
    feedback: pa.Table | None = None
    earlier: pa.Table | None = None
    travel: Travel | None = None
    degrees: NDArray[np.float64] | None = None

    @property
    def popularity(self) -> NDArray[np.int64]:
        """Each item's number of sessions or, where there are none, of edges."""
        if self.given_popularity is not None:
            return self.given_popularity
        if self.history:
            return self.history.sessions.popularity
        ends = np.concatenate([self.graph.sources, self.graph.targets])
        return np.bincount(ends, minlength=self.graph.node_count)
