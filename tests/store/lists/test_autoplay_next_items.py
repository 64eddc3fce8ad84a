"""Spacing, bans and `exclude` in the SQL function, against their statement in plain Python."""

from dataclasses import replace
from itertools import product as combinations

import numpy as np
import psycopg
import pytest

from recommender.cohesion.sessions import Sessions
from recommender.errors import InputError
from recommender.lists.inputs import History
from recommender.pipeline.job.loading import load_job
from recommender.pipeline.running.searching import inputs_of
from recommender.store.graphs.storage import load_graph, readable_graph
from recommender.store.lists.publishing import republish
from recommender.store.source.reading import read_source
from recommender.tuning.evaluation.next_item import next_item_answers
from tests.lists.next_items.plays import ITEMS, LEARNING_JOB, as_csv, habits
from tests.store.lists.feedback import run_with_feedback
from tests.store.lists.test_next_items import EDGES, JOB

pytestmark = pytest.mark.slow

KEYS = [f"{item:03}" for item in range(ITEMS)]
# The first 50 songs are by one artist, and 119 is its artist's only one. 118 names no artist.
ARTISTS = {key: {f"a{max(n - 40, 0) // 10}"} for n, key in enumerate(KEYS)}
ARTISTS |= {"060": {"a2", "a0"}, "118": set(), "119": {"lone"}, "new": {"a1"}}
SONGS = {key: key for key in ARTISTS} | {"001": "000", "052": "051", "053": "051", "new": "055"}
GENRES = {key: f"g{n % 3}" for n, key in enumerate(ARTISTS)}
GAPS = {"artist": 3, "genre": 1}
SPACED = {
    "next.spacing": True,
    "rules.spacing": GAPS,
    "rules.distinct_by": ["artist", "title"],
}


def ban(user, item=None, kind="ban", **values):
    attribute, value = next(iter(values.items()), (None, None))
    return {"user": user, "item": item, "attribute": attribute, "value": value, "kind": kind}


def caller(connection):
    def call(played, n=10, repeats=False, user=None, exclude=()):
        query = "select item, score from recommender.next_items('small', %s, %s, %s, %s, %s)"
        return dict(connection.execute(query, [played, n, repeats, user, list(exclude)]).fetchall())

    return call


@pytest.fixture
def call(product):
    with product.database.autocommit() as connection:
        yield caller(connection)


@pytest.fixture
def songs(product):
    """The item `new` has never been played."""
    product.load("sessions", as_csv(habits()))
    rows = (
        f"{key},Song {SONGS[key]}{' (Live)' * (SONGS[key] != key)},"
        f"{' feat. '.join(sorted(ARTISTS[key], reverse=True))},{GENRES[key]}\n"
        for key in ARTISTS
    )
    product.load("items", "item,title,artist,genre\n" + "".join(rows))
    product.job(LEARNING_JOB)
    return product


def spaced(ranked, played, n):
    """Each place takes the best item that breaks no rule."""
    played, answer = [key for key in played if key in SONGS], []

    def fits(key):
        before = played + answer
        return not (
            any(ARTISTS[key] & ARTISTS[other] for other in before[-GAPS["artist"] :])
            or any(GENRES[key] == GENRES[other] for other in before[-GAPS["genre"] :])
            or any(SONGS[key] == SONGS[other] for other in (answer if key in played else before))
        )

    while len(answer) < n and (best := next(filter(fits, ranked), None)):
        answer.append(best)
    return answer


@pytest.mark.parametrize("learn", [False, True])
def test_an_answer_is_the_best_that_bans_exclude_and_spacing_leave(songs, call, learn):
    rng = np.random.default_rng(0)
    disliked = rng.choice(KEYS[60:], 30).tolist()
    feedback = [
        ban("artist", artist="A0"),
        ban("genres", genre="g0"),
        ban("genres", genre="g1", kind="dislike"),
        *(ban("items", key, "dislike") for key in disliked),
        ban("versions", "052"),
        ban("versions", "new"),
        ban("mild", "031", "skip"),
        ban(None, "032"),  # nobody's, among many listeners
    ]
    banned = {
        "artist": {key for key in KEYS if "a0" in ARTISTS[key]},
        "genres": {key for key in KEYS if GENRES[key] != "g2"},
        "items": set(disliked),
        "versions": {"052"},
    }
    cases = [
        (
            rng.choice([*SONGS, "zz", None], rng.choice([0, 1, 3, 8, 40])).tolist(),
            int(rng.choice([0, 1, 1, 5, 20, 1_000])),
            repeats,
            user,
            rng.choice([*KEYS, "zz", None], rng.choice([0, 3, 60])).tolist(),
        )
        for repeats, user, _ in combinations([False, True], [*banned, "mild", None], range(6))
    ]
    cases += [([key], 20, True, None, []) for key in ("119", "118", "051", "new")]
    run_with_feedback(songs, feedback, {"next.learn": learn})
    assert (next(iter(call(["030"]).values())) == 1) == learn
    unrestricted = [call(played, 1_000, repeats) for played, _, repeats, _, _ in cases]

    def check(arrange):
        for case, scores in zip(cases, unrestricted, strict=True):
            played, n, _, user, exclude = case
            left = [key for key in scores if key not in {*banned.get(user, ()), *exclude}]
            found = call(*case)
            assert list(found) == arrange(left, played, n), case
            unit = next((scores[key] for key in found if scores[key]), 1) if learn else 1
            assert found == pytest.approx({key: scores[key] / unit for key in found})

    check(lambda left, _, n: left[:n])
    run_with_feedback(songs, feedback, {"next.learn": learn} | SPACED)
    banned["versions"] |= {"051", "053", "055"}
    check(spaced)

    played = ["000"]
    for _ in range(20):
        played += call(played, 1, user="items")
    assert len(played) == 21
    assert all(spaced([played[p]], played[:p], 1) for p in range(1, 21))


@pytest.mark.parametrize("learn", [False, True])
def test_evaluate_ranks_as_sql_does_under_spacing(songs, call, learn):
    overrides = {"next.learn": learn, "rules.exclude": ["070"]} | SPACED
    run_with_feedback(songs, [], overrides)
    settings = load_job("small", overrides=overrides).settings
    source = read_source(songs.database, settings.source)
    graph = load_graph(songs.database, readable_graph(songs.database, 1))
    inputs = inputs_of(settings, source, graph, source.catalogue.aligned(source.history.item_keys))

    rng = np.random.default_rng(0)
    sizes = [0, 100, *rng.integers(1, 12, 30)]
    items = rng.integers(ITEMS, size=sum(sizes), dtype=np.int32)
    histories = Sessions(ITEMS, items, np.cumsum([0, *sizes]))
    keys = inputs.history.item_keys
    inputs = replace(inputs, playlists=History(histories, keys, keys, keys[: len(sizes)]))
    for repeats in (False, True):
        answers = next_item_answers(inputs, settings, repeats=repeats).values()
        for played, ranked in zip(np.split(items, histories.offsets[1:-1]), answers, strict=True):
            assert list(map(int, call([KEYS[item] for item in played], 20, repeats))) == ranked


def test_answers_stay_full_where_one_artist_has_all_the_popular_items(product, call):
    hits, rare = [f"hit{n:05}" for n in range(11_000)], [f"rare{n}" for n in range(9)]
    plays = [*hits, *hits, *rare]
    rows = "".join(f"u{n % 2},{n},{key}\n" for n, key in enumerate(plays))
    product.load("sessions", "user,session,item\n" + rows)
    artists = [f"{key},star\n" for key in hits] + [f"{key},{key}\n" for key in rare]
    product.load("items", "item,artist\n" + "".join(artists))
    product.job(JOB)
    run_with_feedback(product, [ban("u0", artist="star")])
    assert list(call([], 10, user="u0")) == rare
    assert list(call(hits[:1_000], 1_000, exclude=hits[1_000:2_000])) == hits[2_000:3_000]
    assert product.sql("select cardinality(subjects) from recommender.run_bans") == [(1,)]

    run_with_feedback(product, [], {"next.spacing": True, "rules.spacing.artist": 2})
    assert list(call(hits[:1], 6)) == [*rare[:2], hits[1], *rare[2:4], hits[2]]
    assert len(call([], 1_000)) == 14  # and then only the star is left


def test_one_listeners_bans_hold_for_every_call(product, call):
    product.load_playlists()
    product.job(JOB)
    run_with_feedback(product, [ban(None, "b"), ban("guest", "c")])
    assert list(call(["a"])) == list(call(["a"], user="anyone")) == ["c", "d"]
    assert list(call(["b"], repeats=True, user="guest")) == ["a", "d"]


def test_bans_follow_the_published_run_even_without_its_graph_and_leave_with_it(product, call):
    product.load_playlists()
    product.job(JOB + "retention = {graphs = 1, runs = 2}")
    run_with_feedback(product, [ban("u", "b")])
    run_with_feedback(product, [ban("u", "c")], {"cohesion.shrink": 1})
    assert list(call(["a"], user="u")) == ["b", "d"]
    republish(product.database, "small", 1)  # whose graph has been pruned
    assert call(["a"], user="u") == {"c": 0, "d": 0}
    product("jobs", "remove", "small", "--yes")
    for table in ("run_bans", "run_groups"):
        assert product.sql(f"select from recommender.{table}") == []


def test_exclude_takes_any_array_and_bad_arguments_say_why(product):
    product.load("edges", EDGES)
    product("run", product.job(JOB))
    query = "select item from recommender.next_items('small', '{{a}}', 2, {})"
    with product.database.autocommit() as connection:
        for arguments, expected in [
            ("exclude => null", "bc"),
            ("exclude => '{b,NULL}'", "cd"),
            ("exclude => '[0:1][3:3]={{b},{c}}'", "de"),
            ("true, '''; --', '{c}'", "ba"),
        ]:
            rows = connection.execute(query.format(arguments))
            assert "".join(item for (item,) in rows) == expected
        for arguments, message in [
            ("exclude => array_fill('b'::text, '{1001}')", "at most 1000 items, not 1001"),
            ("exclude => array[repeat('b', 250001)]", "at most 250000 bytes of keys"),
            ("exclude => array[repeat('b', 999999)]", "at most 250000 bytes of keys"),
            ("user_key => repeat('u', 250001)", "No user has a key of 250001 bytes"),
        ]:
            with pytest.raises(psycopg.DataError, match=message):
                connection.execute(query.format(arguments))
    with pytest.raises(InputError, match="gives a user a key of 3,000 bytes"):
        run_with_feedback(product, [ban("u" * 3_000, "a")])
