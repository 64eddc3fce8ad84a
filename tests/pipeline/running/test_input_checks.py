import pytest

JOB = """
source = { sessions_query = "table plays", items_query = "table songs" }
paths = { length = 2 }
"""
# It does not compress.
LONG = "(select string_agg(md5(n::text), '') from generate_series(1, 100) n)"


@pytest.fixture
def shop(product):
    product.sql(
        """
        create table plays as
            select s as session, s::text as user, item
            from generate_series(1, 8) s, unnest('{a,b,c,d}'::text[]) item
            where item < 'd' or s < 7;
        create table songs as select distinct item, upper(item) as title from plays;
        """
    )
    assert product("run", product.job(JOB), "--json").json["notes"] == []
    assert set(product.lists()[0]) == set("abc")
    return product


def test_items_that_left_the_catalogue_are_counted_or_left_out(shop):
    shop.sql("delete from songs where item = 'b'")
    (note,) = shop("run", "small", "--json").json["notes"]
    assert "lacks 1 of 4 items, such as 'b'. The lists have 1 of them" in note
    (note,) = shop("run", "small", "--set=rules.known_only=true", "--json").json["notes"]
    assert "lacks 1 of 4 items" in note
    assert set(shop.lists()[0]) == set("acd")


def test_no_seed_or_fallback_list_has_an_unknown_item(shop):
    shop.sql("delete from songs where item = 'b'; insert into songs values ('e', 'E')")
    paths = '--set=paths={ length = 2, per = "item", fallback = true }'
    shop("run", "small", paths, "--set=rules.known_only=true")
    assert [items[0] for items in shop.lists()] == list("acde")
    assert "b" not in "".join(shop.lists())


def test_known_only_needs_a_catalogue(shop):
    changes = ("--set=rules.known_only=true", "--set=source.items_query=")
    assert "needs a catalogue" in shop("run", "small", *changes, status=2).err


@pytest.mark.slow
@pytest.mark.parametrize(
    "loss",
    ["truncate songs", "delete from songs where item > 'a'", "update songs set item = 'x' || item"],
)
def test_a_run_whose_catalogue_has_vanished_is_held(shop, loss):
    shop.sql(loss)
    assert "The catalogue" in shop("doctor", "small", status=1).out
    assert "held back" in shop("run", "small", status=1).err
    shop("run", "small", "--held-exit-code=3", status=3)
    assert shop.sql("select count(title) from recommender.recommended_path_items") == [(3,)]
    shop("run", "small", "--force")
    shop("run", "small")


def test_a_catalogue_that_the_job_narrows_or_drops_causes_no_hold(shop):
    shop("run", "small", "--set=source.items_query=select * from songs where item = 'a'")
    shop("run", "small", "--set=source.items_query=")


def test_only_a_sharp_fall_in_plays_is_noted(shop):
    shop.sql("delete from plays where session = 8")
    assert "fell" not in shop("run", "small").err
    shop.sql("delete from plays where session > 4")
    assert "plays fell by 41% since run 2: from 27 to 16." in shop("run", "small").err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "paths", "named"),
    [
        (f"update plays set item = {LONG} where item = 'a'", "", "the item 'c4ca4238"),
        (f"insert into songs values ({LONG})", ", fallback = true", "the item 'c4ca4238"),
        (f'update plays set "user" = {LONG} where session = 1', ', per = "user"', "a user"),
    ],
)
def test_a_key_too_long_to_index_is_named_before_any_work(shop, change, paths, named):
    shop.sql(change)
    error = shop("run", "small", f"--set=paths={{ length = 2 {paths} }}", status=2).err
    assert named in error
    assert "3,200 bytes" in error
    assert shop.sql("select count(*) from recommender.graphs") == [(1,)]


def test_a_long_key_that_compresses_still_works(shop):
    shop.sql("update plays set item = repeat('a', 3200) where item = 'a'")
    shop("run", "small")
    assert len(shop.lists()[0]) == 3_202
