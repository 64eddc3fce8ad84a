"""How long a visit to each place takes."""

import numpy as np
from numpy.typing import NDArray

from recommender.cohesion.sessions import Sessions
from recommender.cohesion.travel import Travel
from recommender.errors import InputError
from recommender.lists.inputs import Inputs
from recommender.lists.rules.where import by_value
from recommender.lists.tour_settings import TourSettings

LEAST_VISITS, LEAST_MINUTES, LONGEST_VISIT = 3, 10, 8 * 60
ROUNDED_TO = 5
LEAST_SHARE_OF_REPEATS = 0.1


def stays(inputs: Inputs, tour: TourSettings, travel: Travel) -> NDArray[np.float64]:
    """In minutes, and NaN where that is unknown."""
    catalogue = inputs.catalogue
    if isinstance(tour.stay, str):
        given = catalogue.numbers(tour.stay, asked_by="tour.stay")
        for node in np.flatnonzero(given < 0)[:1]:
            raise InputError(f"tour.stay: item {catalogue.key(node)!r} has a negative {tour.stay}.")
    elif isinstance(tour.stay, dict):
        given = by_value(catalogue, *next(iter(tour.stay.items())), asked_by="tour.stay")
    else:
        given = np.full(len(catalogue), tour.stay, np.float64)
    if not tour.learn_stay:
        return given
    if inputs.history is None or inputs.history.sessions.times is None:
        raise InputError("tour.learn_stay needs sessions of visits with times, and there are none.")
    sessions = inputs.history.sessions
    is_common = sessions.played_by_at_least(inputs.cohesion.min_users if inputs.cohesion else 1)
    usual = usual_stays(sessions, travel)
    return np.where(is_common & ~np.isnan(usual), usual, given)


def usual_stays(sessions: Sessions, travel: Travel) -> NDArray[np.float64]:
    """The usual length of each place's visits, or NaN if it has too few.

    Where visits leave several records, as photos do, one lasts from its first to its last. That
    misses its beginning and end, so the upper quartile is taken. Where they leave one, as check-ins
    do, it lasts until it is time to leave for the next, and the median is taken.
    """
    assert sessions.times is not None
    items, session = sessions.items, sessions.session_of_play
    minutes = (sessions.times - np.datetime64(0, "s")) / np.timedelta64(1, "m")
    firsts = np.flatnonzero(np.diff(session.astype(np.int64) << 32 | items, prepend=-1))
    lasts = np.append(firsts[1:], len(items)) - 1
    lengths, quantile = minutes[lasts] - minutes[firsts], 0.75
    if np.mean(lengths > 0) < LEAST_SHARE_OF_REPEATS:
        firsts, following = firsts[:-1], firsts[1:]
        gaps = (
            minutes[following] - minutes[firsts] - travel.minutes(items[firsts], items[following])
        )
        lengths = np.where(session[firsts] == session[following], gaps, 0)
        quantile = 0.5
    is_visit = (lengths > 0) & (lengths <= LONGEST_VISIT)
    places, lengths = items[firsts][is_visit], lengths[is_visit]
    counts = np.bincount(places, minlength=sessions.item_count)
    ranks = counts.cumsum() - counts + (quantile * counts).astype(np.int64)
    usual = np.append(lengths[np.lexsort((lengths, places))], 0)[ranks]
    rounded = np.maximum(ROUNDED_TO * np.round(usual / ROUNDED_TO), LEAST_MINUTES)
    return np.where(counts >= LEAST_VISITS, rounded, np.nan)
