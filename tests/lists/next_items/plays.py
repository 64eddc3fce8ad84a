"""Plays with something to learn, which the plain score misses."""

import numpy as np

from recommender.cohesion.sessions import Sessions

ITEMS = 120
LEARNING_JOB = """
source.dataset = "small"
paths.per = "request"
cohesion = {measure = "transition", min_support = 1, min_weight = 0}
next = {learn = true, neighbours = 30}
"""


def habits(count=600, size=12, items=ITEMS):
    """A row for each session. A play is the last one's successor, the third last again, or any."""
    rng = np.random.default_rng(0)
    plays, draws = rng.integers(items, size=(count, size)), rng.random((count, size))
    for place in range(1, size):
        follows, repeats = draws[:, place] < 0.4, (draws[:, place] > 0.75) & (place >= 3)
        plays[follows, place] = (plays[follows, place - 1] + 1) % items
        plays[repeats, place] = plays[repeats, max(place - 3, 0)]
    return plays


def as_sessions(rows, items=ITEMS, users=None):
    """Each session is a day later than the one before, so the last fifth is held out."""
    sizes = [len(row) for row in rows]
    days = np.arange(len(rows)).repeat(sizes).astype("datetime64[D]").astype("datetime64[us]")
    users = None if users is None else np.array(users, np.int32)
    return Sessions(
        items, np.concatenate(rows).astype(np.int32), np.cumsum([0, *sizes]), users, days
    )


def as_csv(rows):
    """Keys are in the order of their numbers. Each session has a user of its own."""
    lines = (f"u{n:04},{n},{item:03}\n" for n, row in enumerate(rows) for item in row)
    return "user,session,item\n" + "".join(lines)
