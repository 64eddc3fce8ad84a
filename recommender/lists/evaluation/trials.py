"""The questions that every method is asked, and their true answers."""

from dataclasses import dataclass

import numpy as np

from recommender.cohesion.sessions import Sessions
from recommender.lists.history import History

SEEDS_PER_SESSION = 5


@dataclass(frozen=True)
class Trial:
    """Make a list for `owner`, a seed's or a user's key; `truth` is what was really played.

    Trials with the same `cluster` come from one session, so they are not independent.
    """

    owner: str
    truth: frozenset[int]
    cluster: int


def seed_trials(known: History, held_out: Sessions, following: int, sample: int) -> list[Trial]:
    """Plays of known items in held-out sessions, each with the next `following` other items."""
    chance = np.random.default_rng(0)
    trials = []
    for session in chance.permutation(len(held_out))[:sample].tolist():
        played = held_out.items[held_out.offsets[session] : held_out.offsets[session + 1]]
        # In a session too short for a whole list, the first play has the most to go by.
        places = np.arange(max(len(played) - following, 1))
        places = places[known.sessions.popularity[played[places]] > 0]
        for place in chance.permutation(places)[:SEEDS_PER_SESSION]:
            seed, *after = list(dict.fromkeys(played[place:].tolist()))[: following + 1]
            if after:
                trials.append(Trial(known.item_keys[seed].as_py(), frozenset(after), session))
    return trials


def user_trials(known: History, held_out: History, sample: int) -> list[Trial]:
    assert held_out.sessions.users is not None
    users = np.random.default_rng(0).permutation(np.unique(held_out.sessions.users))[:sample]
    return [
        Trial(known.user_keys[user].as_py(), frozenset(held_out.plays_of(user)[0].tolist()), user)
        for user in users.tolist()
    ]
