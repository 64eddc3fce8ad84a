"""Lists of what a user's own plays are close to."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.errors import InputError
from recommender.lists.audiences.audience import Members
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.trials import Trial, Trials
from recommender.lists.inputs import History, Inputs
from recommender.lists.plan import Plan
from recommender.lists.profiles import Profile, Profiles, Taste, latest_first
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.settings import PathSettings
from recommender.paths.node_lists import ANYWHERE, NodeLists
from recommender.paths.rules import Caps, whole_share


def require_users(history: History | None) -> History:
    if history is None or history.sessions.users is None:
        raise InputError('paths.per = "user" needs plays with users, and these have none.')
    return history


class Users(Personal):
    noun = "user"
    owner_columns = ("user_key",)
    needs_items = reads_plays = is_held_out_by_user = True

    def __init__(self, inputs: Inputs, plan: Plan) -> None:
        super().__init__(inputs, plan)
        history = require_users(inputs.history)
        personal, paths = plan.settings.personal, plan.settings.paths
        if personal.skip_recent and history.sessions.times is None:
            raise InputError("personal.skip_recent needs plays with times, and these have none.")
        self._keys = history.user_keys if inputs.audience is None else inputs.audience
        self._numbers = pc.index_in(self._keys, history.user_keys).to_numpy()
        self._sessions = history.sessions
        self.exclusions = "personal.skip_recent" if personal.skip_recent else ""
        self._recent_from = (
            inputs.now - np.timedelta64(personal.skip_recent) if personal.skip_recent else None
        )
        self._known_share = 1.0 - personal.new_share
        known = whole_share(self._known_share, paths.candidates)
        self.taste = Taste(paths.candidates, known, personal.memory, personal.decay, is_scaled=True)

    @classmethod
    def sample(cls, inputs: Inputs, paths: PathSettings, count: int) -> Inputs:
        return replace(inputs, audience=require_users(inputs.history).user_keys[:count])

    @classmethod
    def trials(cls, known: History, held_out: History, paths: PathSettings, sample: int) -> Trials:
        """Random users, each with all that they played later."""
        assert held_out.sessions.users is not None
        users = np.random.default_rng(0).permutation(np.unique(held_out.sessions.users))[:sample]
        later = {user: frozenset(held_out.plays_of(user)[0].tolist()) for user in users.tolist()}
        return Trials([Trial(known.user_keys[user].as_py(), later[user], user) for user in later])

    def __len__(self) -> int:
        return len(self._keys)

    def keys(self, members: Members) -> tuple[pa.Array, ...]:
        return (self._keys.take(members),)

    def _profiles(self, members: Members) -> Profiles:
        sessions, users, count = self._sessions, self._numbers[members], len(members)
        assert sessions.users is not None
        span = sessions.users.searchsorted(users), sessions.users.searchsorted(users, "right")
        owners, plays = sessions.plays_from(*span)
        is_recent = np.zeros(len(plays), np.bool_)
        if sessions.times is not None:
            moments = sessions.times[plays].view(np.int64)  # in which an unknown time is first
            plays = plays[np.lexsort((moments, owners))]
            if self._recent_from is not None:
                is_recent = sessions.times[plays] >= self._recent_from
        items = sessions.items[plays]
        is_recent &= ~np.isin(items, self.plan.fixed_items)
        known = latest_first(owners, items, count)
        recent = latest_first(owners[is_recent], items[is_recent], count)
        anywhere, nothing = np.full(count, ANYWHERE, np.int32), NodeLists.empty(count)
        own = NodeLists.of_ranges(*span)
        return Profiles(anywhere, known, known, recent, nothing, self._known_share, sessions=own)

    def _suspects(self, book: Rulebook, profile: Profile) -> Rulebook:
        if not len(known := profile.known):
            return book
        most = whole_share(profile.known_share, self.plan.settings.paths.sizes[-1])
        cap = Caps(known, np.zeros_like(known), np.array([most]))
        return replace(book, caps=book.caps | {"personal.new_share": cap})
