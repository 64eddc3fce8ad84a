"""Which settings to start a job with. Each is a dotted key, with its value and a reason."""

from datetime import timedelta
from itertools import islice

from recommender.errors import InputError, RecommenderError
from recommender.lists.ranker.trees import lightgbm
from recommender.lists.rules.groups import artist_attributes
from recommender.lists.rules.index import RuleIndex
from recommender.lists.rules.rulebook import compile_rules
from recommender.lists.rules.settings import RuleSettings
from recommender.tuning.options import Use
from recommender.tuning.suggestion.choice import (
    LONGEST_PLAYLIST,
    MANY_USERS,
    NO_MIN_WEIGHT,
    SIZE,
    Choice,
    Choices,
    section,
)
from recommender.tuning.suggestion.playlists import playlist_choices
from recommender.tuning.suggestion.survey import Survey
from recommender.tuning.suggestion.weighing import weighing_for

PER_ARTIST = 2
OWN_SONGS = 3  # in an artist's radio
ARTIST_GAP = 3
LEAST_DAYS_TO_SKIP = 7
LEAST_SESSIONS_TO_LEARN, LEAST_PLAYS_TO_LEARN = 500, 10_000
NEARLY_ALL = 0.9
PLAYABLE_ONLY = {"rules.playable_only": Choice(True, "only songs that the library has a file for")}
_FALLBACK = {"paths.fallback": Choice(True, "where no list is found, fill one by other means")}
_GAP = {"paths.gap": Choice(0.02, "stop once a list is proven within 2% of the best")}
_RENEW = {"variety.renew": Choice(0.4, "this share of each list changes with every run")}
_PER = {
    "radio": {"paths.per": Choice("item", "a list that starts at each item")},
    "mixes": {"paths.per": Choice("user", "a list for each user"), **_RENEW},
    "daily-mixes": {
        "paths.per": Choice("user", "lists for each user"),
        "personal.mixes": Choice(3, "one for each part of their taste"),
        **_RENEW,
    },
    "discover": {
        "paths.per": Choice("user", "a list for each user"),
        "personal.new_share": Choice(1, "nothing that the user knows"),
        **_RENEW,
    },
    "artist-radio": {
        "paths.per": Choice("group", "a list for each artist"),
        "paths.group": Choice("artist", "each value of this attribute gets a radio"),
        "paths.own_share": Choice(OWN_SONGS / SIZE, "the artist's own songs; the rest is close"),
    },
    "continuation": {"paths.per": Choice("session", "more items for each saved playlist")},
    "next": {"paths.per": Choice("request", "no lists: publish the graph, for next_items")},
}


def starting_choices(use: Use) -> Choices:
    """Settings for when the plays cannot be read. They need no order, time or attribute."""
    graph = {
        "cohesion.shrink": Choice(20, "two chance meetings of rare items are not a strong bond"),
        **NO_MIN_WEIGHT,
        "cohesion.max_neighbours": Choice(100, "each item keeps its heaviest edges"),
    }
    if use == "next":
        return graph | _PER[use]
    return (
        graph
        | {"paths.size": Choice(SIZE, "items per list")}
        | _PER.get(use, _GAP | _RENEW)
        | _FALLBACK
    )


def choices_for(survey: Survey, use: Use) -> Choices:
    _require_suitable(survey, use)
    if use == "next":
        return _PER[use] | weighing_for(survey, use) | _autoplay(survey)
    rules, index = _rules(survey, OWN_SONGS if use == "artist-radio" else PER_ARTIST)
    if use == "playlists":
        return playlist_choices(survey, index) | _GAP | _FALLBACK | _RENEW | rules
    size = _room(index, SIZE)
    reason = "items per list" if size == SIZE else "all that the items played can fill"
    paths = {"paths.size": Choice(max(size, 2), reason), **_PER[use], **_FALLBACK}
    wishes = _wishes(survey, use, size)
    return paths | weighing_for(survey, use) | _ranker(survey, use) | wishes | rules


def _require_suitable(survey: Survey, use: Use) -> None:
    if use == "continuation" and survey.sessions.keys is None:
        raise InputError("--for continuation needs plays with sessions, and these have none.")
    if use == "artist-radio" and not artist_attributes(survey.catalogue):
        raise InputError("--for artist-radio needs items with an artist, and these have none.")
    if use == "discover" and survey.user_count < 2:
        raise InputError("--for discover needs the plays of several users, to learn from others.")


def _wishes(survey: Survey, use: Use, size: int) -> Choices:
    """What the owners want of their lists, as far as the plays tell."""
    artists = artist_attributes(survey.catalogue)
    if use == "artist-radio":
        return {"paths.group": Choice(artists[0], "each value of this attribute gets a radio")}
    if use == "discover":
        reason = "new artists, and not only new songs"
        return {"personal.new_by": Choice(artists[0], reason)} if artists else {}
    if use not in ("mixes", "daily-mixes"):
        return {}
    choices = {"personal.new_share": _new_share(survey, size)}
    if survey.span.days >= LEAST_DAYS_TO_SKIP and choices["personal.new_share"].value < 1:
        choices["personal.skip_recent"] = Choice(timedelta(days=1), "not what was just played")
    return choices


def _ranker(survey: Survey, use: Use) -> Choices:
    if use not in ("radio", "mixes", "continuation"):
        return {}
    owners = survey.user_count if use == "mixes" else len(survey.sessions)
    least = MANY_USERS if use == "mixes" else LEAST_SESSIONS_TO_LEARN
    if owners < least or len(survey.sessions.items) < LEAST_PLAYS_TO_LEARN:
        return {}
    try:
        lightgbm()
    except RecommenderError:
        return {"scores.ranker": Choice(False, "it needs the OpenMP runtime, such as libgomp1")}
    choices = {"scores.ranker": Choice(True, "learn what comes next, if it wins on held-out plays")}
    if use == "radio":
        choices["paths.candidates"] = Choice(40, "more would take longer, and gain nothing")
    return choices


def _known_only(survey: Survey) -> Choices:
    # An imported file that describes only some of the items does not say which are available.
    if survey.is_curated or survey.catalogue.is_described.mean() >= NEARLY_ALL:
        return {"rules.known_only": Choice(True, "only items that the catalogue lists")}
    return {}


def _rules(survey: Survey, per_artist: int) -> tuple[Choices, RuleIndex]:
    catalogue, known = survey.catalogue, _known_only(survey)
    if survey.has_library and catalogue.has("location"):
        known |= PLAYABLE_ONLY

    def indexed(others: Choices) -> tuple[Choices, RuleIndex]:
        choices = known | others
        book = compile_rules(
            RuleSettings(**section(choices, "rules")), catalogue, range(2, LONGEST_PLAYLIST + 1)
        )
        return choices, RuleIndex(book.rules(None), len(catalogue))

    names = artist_attributes(catalogue)
    if not names:
        return indexed({})
    distinct = {}
    if catalogue.has("title"):
        reason = "not the live and the studio cut together"
        distinct = {"rules.distinct_by": Choice([names[0], "title"], reason)}
    cap = Choice({names[0]: per_artist}, "or the heaviest lists are whole albums")
    capped, index = indexed({"rules.max_per": cap} | distinct)
    # With only one or two artists, the cap would leave room for four songs at most. Then drop it.
    least = min(3 * per_artist, len(catalogue))
    if _room(index, least) < least:
        return indexed(distinct)
    # A gap of g needs at least g + 1 artists. Asking for 3g leaves the search some choice.
    artists = _room(index, 4 * ARTIST_GAP * per_artist) // per_artist
    if not (gap := min(ARTIST_GAP, artists // 3, SIZE // per_artist - 1)):
        return capped, index
    spacing = Choice({names[0]: gap}, "other items between two of one artist")
    return indexed({"rules.max_per": cap, "rules.spacing": spacing} | distinct)


def _autoplay(survey: Survey) -> Choices:
    """The rules of a list, as far as `next_items` can obey them."""
    rules, _ = _rules(survey, PER_ARTIST)
    rules.pop("rules.max_per", None)
    if rules.keys() & {"rules.spacing", "rules.distinct_by"}:
        rules["next.spacing"] = Choice(True, "obey [rules], or autoplay can stay with one artist")
    return rules


def _room(index: RuleIndex, most: int) -> int:
    """How many items, up to `most`, the caps let one list hold."""
    return len(list(islice(index.within_caps(index.allowed.nonzero()[0]), most)))


def _new_share(survey: Survey, size: int) -> Choice:
    if survey.sessions.item_count - survey.items_per_user < 2 * size:
        return Choice(0, "too few items are new to anyone")
    if survey.repeat_share < 0.01:
        return Choice(1, "users do not come back to an item")
    return Choice(0.5, f"{survey.repeat_share:.0%} of plays are repeats, so mix known and new")
