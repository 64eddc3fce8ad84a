"""Lists of what a user's own plays are close to."""

import numpy as np
import pyarrow.compute as pc

from recommender.errors import InputError
from recommender.lists.inputs import Inputs, require_users
from recommender.lists.personalised.profile import (
    Members,
    Owners,
    Profiles,
    Taste,
    latest_first,
)
from recommender.lists.problem import fixed_items
from recommender.lists.rules.rulebook import Rulebook, whole_share
from recommender.lists.settings import ListSettings
from recommender.paths.auto.batch.queries import NodeLists
from recommender.paths.auto.model.instance import ANYWHERE
from recommender.paths.problem import Problem


class Users:
    noun = "users"
    has_lead_in = False

    def __init__(
        self, inputs: Inputs, settings: ListSettings, book: Rulebook, problem: Problem
    ) -> None:
        history, personal, paths = require_users(inputs.history), settings.personal, settings.paths
        if personal.skip_recent and history.sessions.times is None:
            raise InputError("personal.skip_recent needs plays with times, and these have none.")
        self._keys = history.user_keys if inputs.audience is None else inputs.audience
        self._numbers = pc.index_in(self._keys, history.user_keys).to_numpy()
        self._sessions, self._resting = history.sessions, inputs.resting
        self._fixed = fixed_items(problem, book)
        self._recent_from = (
            inputs.now - np.timedelta64(personal.skip_recent) if personal.skip_recent else None
        )
        self._most_known = whole_share(1 - personal.new_share, paths.item_count)
        known = whole_share(1 - personal.new_share, paths.candidates)
        self.taste = Taste(paths.candidates, known, personal.memory, personal.decay, is_scaled=True)

    def __len__(self) -> int:
        return len(self._keys)

    def owners(self, members: Members) -> Owners:
        return {"user_key": self._keys.take(members)}

    def profiles(self, members: Members) -> Profiles:
        sessions, users, count = self._sessions, self._numbers[members], len(members)
        assert sessions.users is not None
        owners, plays = sessions.plays_from(
            sessions.users.searchsorted(users), sessions.users.searchsorted(users, "right")
        )
        is_recent = np.zeros(len(plays), np.bool_)
        if sessions.times is not None:
            plays = plays[
                np.lexsort((sessions.times[plays].view(np.int64), owners))
            ]  # unknown first
            if self._recent_from is not None:
                is_recent = sessions.times[plays] >= self._recent_from
        items = sessions.items[plays]
        is_recent &= ~np.isin(items, self._fixed)
        known = latest_first(owners, items, count)
        recent = latest_first(owners[is_recent], items[is_recent], count)
        anywhere, nothing = np.full(count, ANYWHERE, np.int32), NodeLists.empty(count)
        profiles = Profiles(anywhere, known, known, recent, nothing, self._most_known)
        return profiles.resting(self.owners(members), self._resting, self._fixed)
