"""Lists of what a user's own plays are close to."""

from dataclasses import replace
from datetime import timedelta
from typing import cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.cohesion.sessions import Sessions
from recommender.errors import InputError
from recommender.lists.audiences.audience import Members, Tally
from recommender.lists.audiences.mixes import Mixer, leading_artists
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.trials import Trial, Trials
from recommender.lists.inputs import History, Inputs
from recommender.lists.labels import values_matrix
from recommender.lists.plan import Plan
from recommender.lists.profiles import Profile, Profiles, Taste, latest_first
from recommender.lists.recommendations import Recommendations, with_column
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.settings import PathSettings
from recommender.paths.node_lists import ANYWHERE, NodeLists
from recommender.paths.rules import Caps, whole_share

LIKES_PACE = 2  # In a user's taste, a like comes after every so many plays.


def with_users(history: History | None) -> History:
    """Plays that name no user are one person's, whose key is null."""
    if history is None:
        raise InputError('paths.per = "user" needs plays, and the source has none.')
    if history.sessions.users is not None:
        return history
    sessions = replace(history.sessions, users=np.zeros(len(history.sessions), np.int32))
    return replace(history, sessions=sessions, user_keys=pa.nulls(1, pa.string()))


class Users(Personal):
    noun = "user"
    owner_columns = ("user_key",)
    needs_items = reads_plays = is_held_out_by_user = True

    def __init__(self, inputs: Inputs, plan: Plan) -> None:
        super().__init__(inputs, plan)
        history = with_users(inputs.history)
        personal, paths = plan.settings.personal, plan.settings.paths
        self._keys = history.user_keys if inputs.audience is None else inputs.audience
        self._numbers = pc.index_in(self._keys, history.user_keys).to_numpy()
        self._sessions = history.sessions
        self._feedback_rows = plan.feedback_rows(history)
        self.exclusions = "personal.skip_recent" if personal.skip_recent else ""
        self._recent_from = None
        if personal.skip_recent:
            self._recent_from = _recent_from(history.sessions, personal.skip_recent, inputs.now)
        self._new_by = None
        if personal.new_by:
            self._new_by = values_matrix(inputs.catalogue, personal.new_by, "personal.new_by") > 0
        self._mixer = Mixer(history.sessions, personal.mixes) if personal.mixes > 1 else None
        self._known_share = 1.0 - personal.new_share
        known = whole_share(self._known_share, paths.candidates)
        self.taste = Taste(paths.candidates, known, personal.memory, personal.decay, is_scaled=True)

    @classmethod
    def sample(cls, inputs: Inputs, paths: PathSettings, count: int) -> Inputs:
        return replace(inputs, audience=with_users(inputs.history).user_keys[:count])

    @classmethod
    def trials(cls, known: History, held_out: History, paths: PathSettings, sample: int) -> Trials:
        """Random users, each with all that they played later."""
        known, held_out = with_users(known), with_users(held_out)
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
        known = liked = latest_first(owners, items, count)
        rows = None if self._feedback_rows is None else self._feedback_rows[users]
        if (feedback := self.plan.feedback) and rows is not None:
            liked = NodeLists.merged([liked, feedback.liked.take(rows)], paces=(1, LIKES_PACE))
            known = NodeLists.merged([liked, feedback.skipped.take(rows)])
        if self._new_by is not None:
            known = NodeLists.merged([known, known.widened(self._new_by)])
        recent = latest_first(owners[is_recent], items[is_recent], count)
        anywhere, nothing = np.full(count, ANYWHERE, np.int32), NodeLists.empty(count)
        own = NodeLists.of_ranges(*span)
        return Profiles(
            anywhere,
            liked,
            known,
            recent,
            nothing,
            self._known_share,
            sessions=own,
            feedback_rows=rows,
        )

    def mixes(self, profiles: Profiles) -> list[Profiles]:
        if self._mixer is None:
            return [profiles]
        parts = self._mixer.parts(profiles)
        others = (profiles.liked.without(part).sparing(self.plan.fixed_items) for part in parts)
        return [
            replace(profiles, liked=part).excluding(rest)
            for part, rest in zip(parts, others, strict=True)
        ]

    def account(
        self, inputs: Inputs, lists: pa.Table, tally: Tally, *, diagnose: bool
    ) -> Recommendations:
        if self._mixer:
            lists = with_column(lists, "label", leading_artists(lists["nodes"], inputs.catalogue))
        return super().account(inputs, lists, tally, diagnose=diagnose)

    def _suspects(self, book: Rulebook, profile: Profile) -> Rulebook:
        if not len(known := profile.known):
            return book
        most = whole_share(profile.known_share, self.plan.settings.paths.sizes[-1])
        cap = Caps(known, np.zeros_like(known), np.array([most]))
        return replace(book, caps=book.caps | {"personal.new_share": cap})


def _recent_from(sessions: Sessions, span: timedelta, now: np.datetime64) -> np.datetime64:
    """`span` before now, or before the last play if there is none since: in an old export."""
    if sessions.times is None:
        raise InputError("personal.skip_recent needs plays with times, and these have none.")
    since, times = now - np.timedelta64(span), sessions.times[~np.isnat(sessions.times)]
    past = times[times <= now]
    if not len(past) or past.max() >= since:
        return since
    return cast(np.datetime64, past.max() - np.timedelta64(span))
