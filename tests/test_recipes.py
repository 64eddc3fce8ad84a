"""The recipes that measure lists give the figures worked out here."""

import re
from hashlib import sha256

import pytest

from tests.test_docs import read

USERS = [f"u{n}" for n in range(20)]
HALVES = [[user for user in USERS if sha256(user.encode()).digest()[0] % 2 == n] for n in (0, 1)]


def recipes(heading):
    section = read("guides/sql-recipes.md").partition(f"## {heading}")[2].partition("\n## ")[0]
    return re.findall(r"```sql\n(.*?)```", section, re.DOTALL)


def publish(product, job, day, lists, status="succeeded"):
    ((run,),) = product.sql(
        "insert into recommender.runs (job, status, settings, finished_at)"
        " values (%s, %s, '{}', %s) returning id",
        *(job, status, f"2024-01-{day}Z"),
    )
    for table in ("path_history", "recommended_paths"):
        product.sql(
            f"insert into recommender.{table} (job, run_id, user_key, rank, items, length, weight,"
            " score, bound, ratio, is_exact, algorithm, step_weights)"
            " select %s, %s, who, 1, string_to_array(items, null), 1, 0, 0, 0, 0, false, '', '{}'"
            " from unnest(%s::text[], %s::text[]) as given (who, items)",
            *(job, run, list(lists), list(lists.values())),
        )


def listen(product, *events):
    rows = [f"{user},{item},{ms},2024-01-{day}\n" for user, item, ms, day in events]
    product.load("sessions", "user,item,ms_played,time\n" + "".join(rows), dataset="demo-sample")


def test_the_shares_played_and_skipped(product):
    publish(product, "personal-mix", 10, {"al": "ab", "bo": "ac"})
    publish(product, "personal-mix", 12, {"al": "xy"}, "held")
    publish(product, "personal-mix", 20, {"al": "cd"})
    heard = [("al", "a", 11), ("al", "a", 13), ("bo", "c", 15), ("al", "d", 21)]
    heard += [("al", "b", "09"), ("al", "c", 11), ("bo", "a", 22)]  # not while listed for them
    listen(product, *((*each[:2], 60_000, each[2]) for each in heard), ("al", "b", 900, 14))
    (query,) = recipes("How many listed songs")
    assert product.sql(query) == [(1, 4, 0.5, 0.25), (3, 2, 0.5, 0)]


def test_two_jobs_are_each_judged_by_their_half(product):
    publish(product, "personal-mix", 10, dict.fromkeys(USERS, "ab"))
    publish(product, "challenger", 10, dict.fromkeys(USERS, "cd"))
    first, second = HALVES
    plays = [*((user, "a") for user in USERS), (second[0], "c"), (second[0], "d")]
    listen(product, *((user, item, 60_000, 11) for user, item in plays))
    serving, judging = recipes("Compare two jobs")
    served = {user: job for user, job, _ in product.sql(serving)}
    assert served == dict.fromkeys(first, "personal-mix") | dict.fromkeys(second, "challenger")
    assert [(job, users, *map(float, rest)) for job, users, *rest in product.sql(judging)] == [
        ("challenger", len(second), *map(pytest.approx, (1 / len(second), 1.96 / len(second)))),
        ("personal-mix", len(first), 0.5, 0),
    ]
