"""Lists that continue a saved playlist: on from its end, near all of it, and with none of it."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from recommender.errors import InputError
from recommender.lists.audiences.audience import Members
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.trials import Trials, as_openings, known_plays
from recommender.lists.inputs import History, Inputs
from recommender.lists.plan import Plan
from recommender.lists.profiles import Profiles, Taste, last_of_each, latest_first
from recommender.lists.settings import PathSettings
from recommender.paths.node_lists import ANYWHERE, NodeLists


def _require_keys(history: History | None) -> History:
    if history is None or history.sessions.keys is None:
        raise InputError('paths.per = "session" needs plays with sessions, and these have none.')
    return history


class SavedSessions(Personal):
    """The sessions that have a key. One that pauses have split is continued as a whole.

    Under `rules.same`, the latest item that has those attributes decides their values. A list goes
    on from the latest item that has these values, is allowed and has an edge.
    """

    noun = "session"
    owner_columns = ("user_key", "session_key")
    needs_items = reads_plays = has_lead_in = True
    exclusions = "the session's own items"

    def __init__(self, inputs: Inputs, plan: Plan) -> None:
        super().__init__(inputs, plan)
        settings, book = plan.settings, plan.book
        self._history = history = _require_keys(inputs.playlists or inputs.history)
        self._is_in_history = inputs.playlists is None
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
        self._classes = book.rules(None).classes
        self._widest_gap = max(settings.rules.spacing.values(), default=0)
        self._duplicates = book.duplicates(count)
        self._feedback_rows = plan.feedback_rows(history)
        personal = settings.personal
        self.taste = Taste(settings.paths.candidates, 0, personal.memory, personal.decay, True)

    @classmethod
    def check_paths(cls, paths: PathSettings) -> None:
        if paths.per == "session" and paths.start is not None:
            raise ValueError('per = "session" goes on from each playlist, so start cannot be set')

    @classmethod
    def sample(cls, inputs: Inputs, paths: PathSettings, count: int) -> Inputs:
        history = _require_keys(inputs.history)
        last = history.sessions.select(np.arange(len(history.sessions))[::-1] < count)
        return replace(inputs, playlists=replace(history, sessions=last))

    @classmethod
    def trials(cls, known: History, held_out: History, paths: PathSettings, sample: int) -> Trials:
        """The first half of each held-out session, and the new items of its second half."""
        cases = []
        for session, played in known_plays(known, held_out.sessions, sample):
            opening, rest = played[: len(played) // 2], played[len(played) // 2 :]
            if len(opening) and (truth := frozenset(np.setdiff1d(rest, opening).tolist())):
                cases.append((opening, truth, session))
        return as_openings(known, cases)

    def __len__(self) -> int:
        return len(self._firsts)

    def keys(self, members: Members) -> tuple[pa.Array, ...]:
        history, users = self._history, self._users[members]
        user_keys = history.user_keys.take(pa.array(users, mask=users < 0))
        return user_keys, history.session_keys.take(self._keys[members])

    def _profiles(self, members: Members) -> Profiles:
        sessions, count = self._history.sessions, len(members)
        span = self._firsts[members], self._stops[members]
        owners, plays = sessions.plays_from(*span)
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
        own_sessions = NodeLists.of_ranges(*span) if self._is_in_history else None
        rows = None if self._feedback_rows is None else self._feedback_rows[self._users[members]]
        return Profiles(
            start, known, known, excluded, before, 0.0, refusals, classes, own_sessions, rows
        )

    def _with_duplicates(self, lists: NodeLists) -> NodeLists:
        """Under `rules.distinct_by`, another cut of a song would repeat it."""
        if (groups := self._duplicates) is None:
            return lists
        return lists.widened(groups)
