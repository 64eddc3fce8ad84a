import json

import pytest

from recommender.pipeline import bans

pytestmark = pytest.mark.slow

ITEMS = "item,title,artist\na,One,Wren\nb,Two,Pier feat. Ash\nc,Three,Oak\nd,One (Live),Wren\n"
QUERY = "source.feedback_query=select * from opinions"
TABLE = 'create table opinions ("user" text, item text, kind text)'


def prepare(product, users):
    """Run 1 has the lists abc and bac, for the first user and the last."""
    plays = [f"{users[n % len(users)]},{n},{item}\n" for n in range(4) for item in "abc"]
    product.load("sessions", "user,session,item\n" + "".join(plays))
    product.load("items", ITEMS)
    product("run", product.job())
    owners = [users[0], users[-1]]
    product.sql("update recommender.path_history set user_key = (%s::text[])[rank]", owners)


def roll_back(product, *options):
    done = product("rollback", "small", "--to", 1, "--json", *options)
    return done.json["lists_with_bans"], done.err


def test_lists_are_counted_by_their_own_users_latest_word(product):
    prepare(product, ["al", "bo"])
    for rows, count in {
        "al,a,,,skip,\ncy,a,,,ban,\n,a,,,ban,\nbo,d,,,ban,": 0,
        "al,a,,,dislike,\nal,b,,,ban,": 1,
        "al,a,,,ban,2024-01-01\nal,a,,,like,2024-01-02": 0,
        "al,c,,,ban,\nbo,,artist,ASH,ban,": 2,
    }.items():
        product.load("feedback", f"user,item,attribute,value,kind,time\n{rows}\n", "--replace")
        found, said = roll_back(product, "--dry-run")
        assert (found, "Run the job again" in said) == (count, bool(count)), rows
    assert "2 lists of run 1 have items that are now banned" in roll_back(product)[1]


def test_one_persons_bans_hold_for_every_list_and_version(product):
    prepare(product, ["al"])
    product.sql("update recommender.path_history set user_key = null where rank = 1")
    product.load("feedback", "item,kind\nd,ban\n")
    assert roll_back(product)[0] == 0
    versions = {"paths": {"size": 3}, "rules": {"distinct_by": ["title", "artist"]}}
    product.sql("update recommender.runs set settings = settings || %s", json.dumps(versions))
    assert roll_back(product)[0] == 2


def test_a_query_that_came_later_is_asked_and_cannot_stop_the_rollback(product, monkeypatch):
    prepare(product, ["al", "bo"])
    product.sql(TABLE)
    product("run", "small", "--set", QUERY, "--set", "paths.length=1")
    product.sql("insert into opinions values ('bo', 'b', 'BAN')")
    assert roll_back(product, "--dry-run")[0] == 1

    monkeypatch.setattr(bans, "PATIENCE", "300ms")
    with product.database.transaction() as connection:
        connection.execute("lock table opinions")
        found, said = roll_back(product)
    assert found is None
    assert "Could not check run 1" in said
    assert [len(items) for items in product.lists()] == [3, 3]
    product.sql("drop table opinions")
    assert '"opinions" does not exist' in roll_back(product)[1]


def test_a_run_for_next_items_is_said_to_know_only_its_own_bans(product):
    product.load_playlists()
    product("run", product.job("source.dataset = 'small'\npaths.per = 'request'"))
    assert "bans" not in roll_back(product)[1]
    product.load("feedback", "item,kind\na,ban\n")
    assert "knows only the bans that run 1 read" in roll_back(product)[1]
