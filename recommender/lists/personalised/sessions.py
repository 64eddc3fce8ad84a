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
    last_of_each,
    latest_first,
)
from recommender.lists.problem import fixed_items
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.settings import ListSettings
from recommender.paths.auto.batch.queries import NodeLists
from recommender.paths.auto.model.instance import ANYWHERE
from recommender.paths.problem import Problem


class SavedSessions:
    """The sessions that have a key. One that pauses have split is continued as a whole.

    Under `rules.same`, the latest item that has those attributes decides their values. A list goes
    on from the latest item that has these values, is allowed and has an edge.
    """

    noun = "sessions"
    has_lead_in = True

    def __init__(
        self, inputs: Inputs, settings: ListSettings, book: Rulebook, problem: Problem
    ) -> None:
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
        self._resting, self._fixed = inputs.resting, fixed_items(problem, book)
        self._classes = book.rules(None).classes
        self._widest_gap = max(settings.rules.spacing.values(), default=0)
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
        classes, refusals = None, {}
        if self._classes is not None:
            own = self._classes[items]
            classes = last_of_each(owners[own >= 0], own[own >= 0], count)
            leads_on &= own == classes[owners]
            refusals["with no item that has the attributes of rules.same"] = classes < 0
        start = last_of_each(owners[leads_on], items[leads_on], count)
        refusals["with no item that is allowed and has an edge"] = start == ANYWHERE

        ages = owners.searchsorted(owners, "right") - 1 - np.arange(len(owners))
        latest = np.flatnonzero(ages < self._widest_gap)
        latest = latest[np.lexsort((ages[latest], owners[latest]))]
        before = NodeLists.from_pairs(owners[latest], items[latest], count)
        excluded = self._with_duplicates(known)
        profiles = Profiles(start, known, known, excluded, before, 0, refusals, classes)
        return profiles.resting(self.owners(members), self._resting, self._fixed)

    def _with_duplicates(self, lists: NodeLists) -> NodeLists:
        """Under `rules.distinct_by`, another cut of a song would repeat it."""
        if (groups := self._duplicates) is None:
            return lists
        entries = np.ones(len(lists.node), np.bool_), lists.node.copy(), lists.first
        own = sparse.csr_array(entries, (len(lists.first) - 1, groups.shape[0]))
        widened = own + (groups @ (own @ groups).T).T.tocsr()
        return NodeLists(widened.indptr.astype(np.int64), widened.indices.astype(np.int32))
