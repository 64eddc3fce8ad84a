"""Lists that continue a saved playlist: on from its end, near all of it, and with none of it."""

import numpy as np
import pyarrow as pa
from scipy import sparse

from recommender.lists.inputs import Inputs, require_session_keys
from recommender.lists.personalised.profile import (
    Members,
    Owners,
    Profiles,
    Taste,
    latest_first,
)
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.settings import ListSettings
from recommender.paths.auto.batch.queries import NodeLists
from recommender.paths.auto.model.instance import ANYWHERE


class SavedSessions:
    """The sessions that have a key. One that pauses have split is continued as a whole.

    A list goes on from the latest item that the rules allow and that has an edge.
    """

    noun = "sessions"
    has_lead_in = True

    def __init__(self, inputs: Inputs, settings: ListSettings, book: Rulebook) -> None:
        self._history = history = require_session_keys(inputs.playlists or inputs.history)
        keys, count = history.sessions.keys, len(inputs.catalogue)
        assert keys is not None
        users = np.full(len(keys), -1) if history.sessions.users is None else history.sessions.users
        firsts = np.flatnonzero(
            (np.diff(keys, prepend=-2) != 0) | (np.diff(users, prepend=-2) != 0)
        )
        has_key = keys[firsts] >= 0
        self._firsts, self._stops = firsts[has_key], np.append(firsts[1:], len(keys))[has_key]
        self._keys, self._users = keys[self._firsts], users[self._firsts]
        self._leads_on = book.allowed_items(count) & inputs.graph.has_edge_out
        self._resting, self._required = inputs.resting, book.required
        self._duplicates = None
        if caps := book.caps.get("rules.distinct_by"):
            members = np.ones(len(caps.nodes), np.bool_), (caps.nodes, caps.groups)
            self._duplicates = sparse.csr_array(members, (count, len(caps.limits)))
        personal = settings.personal
        self.taste = Taste(settings.paths.candidates, 0, personal.memory, personal.decay, True)

    def __len__(self) -> int:
        return len(self._firsts)

    def owners(self, members: Members) -> Owners:
        users = self._users[members]
        return {
            "user_key": self._history.user_keys.take(pa.array(users, mask=users < 0)),
            "session_key": self._history.session_keys.take(self._keys[members]),
        }

    def profiles(self, members: Members) -> Profiles:
        sessions, count = self._history.sessions, len(members)
        owners, plays = sessions.plays_from(self._firsts[members], self._stops[members])
        items = sessions.items[plays]
        known, leads_on = latest_first(owners, items, count), self._leads_on[items]
        ends = latest_first(owners[leads_on], items[leads_on], count)
        has_end = np.diff(ends.first) > 0
        start = np.full(count, ANYWHERE, np.int32)
        start[has_end] = ends.node[ends.first[:-1][has_end]]
        refusals = {"with no item that is allowed and has an edge": ~has_end}
        profiles = Profiles(start, known, known, self._with_duplicates(known), refusals=refusals)
        return profiles.resting(self.owners(members), self._resting, self._required)

    def _with_duplicates(self, lists: NodeLists) -> NodeLists:
        """Under `rules.distinct_by`, another cut of a song would repeat it."""
        if (groups := self._duplicates) is None:
            return lists
        entries = np.ones(len(lists.node), np.bool_), lists.node.copy(), lists.first
        own = sparse.csr_array(entries, (len(lists.first) - 1, groups.shape[0]))
        widened = own + (groups @ (own @ groups).T).T.tocsr()
        return NodeLists(widened.indptr.astype(np.int64), widened.indices.astype(np.int32))
