"""The report in headless Chromium."""

import re
import shlex
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from recommender.store.runs.records import live_run
from tests.formats.report.pages import (
    AWKWARD_TITLES,
    SHOWN_TITLES,
    copy_for_owners,
    load_titles,
    report_of,
)
from tests.product import SMALL_JOB
from tests.trips import AUTUMN, NIGHT, PLACES, catalogue, publish, trip

pytestmark = pytest.mark.slow
expect.set_options(timeout=15_000)

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
LIGHTNESS = """([selector, property]) => {
    const colour = getComputedStyle(document.querySelector(selector))[property];
    return colour.match(/\\d+/g).slice(0, 3).reduce((sum, part) => sum + part / 765, 0);
}"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("needs chromium on PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def tab(browser):
    with browser.new_context(offline=True) as context:
        yield context.new_page()


@pytest.fixture
def read(tab, product):
    """Write a report and open it, under its content policy. The page must raise no complaint."""

    def read(*options, job="small"):
        product("report", job, "--out", "report.html", *options)
        tab.goto((product.folder / "report.html").as_uri())
        return tab

    def complain(event):
        complaints.append(str(event))

    complaints = []
    tab.emulate_media(media="screen")
    tab.set_viewport_size({"width": 1280, "height": 800})
    for event in ("console", "pageerror"):
        tab.on(event, complain)
    yield read
    for event in ("console", "pageerror"):
        tab.remove_listener(event, complain)
    assert complaints == []


def texts(page, selector):
    """Of what a reader sees."""
    found = page.locator(selector).filter(visible=True).all_inner_texts()
    return [" ".join(text.split()) for text in found]


def text(page, selector):
    (only,) = texts(page, selector)
    return only


def find(page, query, said):
    page.get_by_role("searchbox").fill(query)
    expect(page.get_by_role("status")).to_contain_text(said)


def load_songs(product, count=40):
    """Songs in a ring, whose steps weigh more the higher their number."""
    songs = [f"s{n:03},Sóng {n},Band {n % 7}\n" for n in range(count)]
    product.load("items", "item,title,artist\n" + "".join(songs))
    edges = [f"s{n:03},s{(n + 1) % count:03},{n + 1}\n" for n in range(count)]
    product.load("edges", "source,target,weight\n" + "".join(edges))
    product.job('source.dataset = "small"\npaths.size = 4')


@pytest.fixture
def report_url(browser, product):
    """A report with a route, changes, a note, and titles that are awkward or very long."""
    load_titles(product, [*AWKWARD_TITLES, "W" * 400, "long_" * 20])
    product("run", "small", "--set", "paths.size=2", "--set", "paths.start=", "--set=paths.top_k=2")
    product("run", "small", "--set", "paths.top_k=2")
    report_of(product)
    return (product.folder / "report.html").as_uri()


def test_titles_are_text_and_nothing_runs_or_loads(browser, report_url):
    # Without the page's content policy, which would hide a lapse in escaping.
    with browser.new_context(bypass_csp=True, offline=True) as context:
        page, events = context.new_page(), []
        page.on("request", lambda request: events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.goto(report_url)
        assert page.locator(".item > bdi").all_inner_texts()[:6] == SHOWN_TITLES
        page.get_by_role("searchbox").fill("script")
        expect(page.locator("#found .hit").first).to_have_text(SHOWN_TITLES[0])
        assert page.locator("script").count() == 2  # ours, and its data
        assert page.locator("img, link, iframe, [onerror]").count() == 0
        assert page.title() == "small · run 2"
        assert events == [report_url]


def test_the_page_fits_every_screen_and_follows_its_colour_scheme(browser, report_url):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(report_url)
        for width in (320, 375, 720, 1050, 1440):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator(".route svg").bounding_box()["width"] > 240

        backgrounds = [("body", "backgroundColor"), (".card", "backgroundColor")]
        writing = [("h1", "color"), (".route text", "fill")]
        for scheme, light, dark in (
            ("light", backgrounds, writing),
            ("dark", writing, backgrounds),
        ):
            page.emulate_media(color_scheme=scheme)
            assert min(page.evaluate(LIGHTNESS, list(each)) for each in light) > 0.85
            assert max(page.evaluate(LIGHTNESS, list(each)) for each in dark) < 0.15


def test_a_timetable_fits_every_screen_and_leaves_room_for_its_places(browser, product):
    titles = ["W" * 400, *AWKWARD_TITLES]
    places = {item: (titles[n], *PLACES[item][1:]) for n, item in enumerate(PLACES)}
    publish(product, trip(), trip(NIGHT, AUTUMN, rank=2), items=catalogue(places))
    report_of(product, "trip")
    with browser.new_context(bypass_csp=True, offline=True) as context:
        page = context.new_page()
        page.goto((product.folder / "report.html").as_uri())
        assert page.locator("main script, img, [onerror]").count() == 0
        for width in (320, 375, 720, 1440):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            for selector, least in {".route svg": 240, ".stops .item": 100}.items():
                boxes = [each.bounding_box() for each in page.locator(selector).all()]
                assert min(box["width"] for box in boxes) > least


def test_every_seed_is_found_by_key_or_name_and_has_a_page_of_its_own(read, product):
    load_songs(product)
    product("run", "small", "--set=paths.per=item")
    page = read()
    query = "select seed_item, items from recommender.recommended_paths"
    lists = dict(product.sql(query))
    sampled = [each.split()[-1] for each in page.locator("#shown h3").all_text_contents()]
    assert (len(lists), len(sampled)) == (40, 24)

    for seed in (min(sampled), min(lists.keys() - sampled)):
        find(page, seed, "1 list for a matching seed")
        expect(page.locator("#found h3").first).to_contain_text(seed)
        credits = texts(page, "#found .card:first-child .item small")
        assert [credit[-4:] for credit in credits] == lists[seed]
    command = shlex.split(text(page, "#found .card:first-child footer code"))
    find(page, "SONG 39 band 4", "1 list for a matching seed")
    find(page, "s999", "Nothing in this page matches")
    assert texts(page, ".card") == []
    page.get_by_role("searchbox").fill("")
    page.get_by_role("combobox").select_option("all")
    for _ in range(3):
        page.get_by_role("button", name="Show more").click()
    assert [heading[-4:] for heading in texts(page, ".card h3")] == sorted(lists)

    assert command == ["recommender", "report", "small", "--out", "page.html", f"--seed={seed}"]
    page = read(command[-1])
    assert f"1 list of 4 songs, only for the seed {seed}" in text(page, ".lede")
    assert text(page, ".card h3").endswith(seed)


@pytest.mark.parametrize("per", ["user", "session", "group"])
def test_other_owners_are_found_and_their_text_stays_text(read, product, monkeypatch, per):
    monkeypatch.setattr("recommender.pipeline.reporting.SHOWN_LISTS", 1)
    load_titles(product, AWKWARD_TITLES)
    product("run", "small")
    copy_for_owners(product, per, 30)
    key = "</script><img src=x> it's $HOME"
    for table in ("path_history", "recommended_paths"):
        product.sql(
            f"update recommender.{table} set {per}_key = %s where {per}_key = %s", key, "k7"
        )

    page = read()
    page.get_by_role("combobox").select_option("all")
    expect(page.get_by_role("status")).to_have_text("30 lists.")
    assert page.locator("img").count() == 0
    find(page, key, f"1 list for a matching {per}")
    assert text(page, ".card h3") == f"No. 1 for the {per} {key}"
    assert texts(page, ".item > bdi") == SHOWN_TITLES
    assert shlex.split(text(page, ".card footer code"))[-1] == f"--{per}={key}"
    page.set_viewport_size({"width": 320, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 320

    page = read(f"--{per}={key}")
    assert text(page, ".card h3") == f"No. 1 for the {per} {key}"
    assert not re.search(r"\bk\d+\b", text(page, "body"))


@pytest.mark.parametrize(
    ("limit", "value"),
    [("pipeline.reporting.MOST_ITEMS", 300), ("formats.report.finder.MOST_BYTES", 2_000)],
)
def test_a_page_says_where_its_limit_is_and_how_to_get_past_it(
    read, product, monkeypatch, limit, value
):
    product.load_playlists()
    product("run", product.job())
    copy_for_owners(product, "user", 1_000)
    monkeypatch.setattr(f"recommender.{limit}", value)
    page = read()
    held, users = re.search(
        r"holds (\d+) of the 2,000 lists, those of (\d+)", text(page, "#limit")
    ).groups()
    assert int(held) == 2 * int(users)
    page.get_by_role("combobox").select_option("all")
    expect(page.get_by_role("status")).to_have_text(f"{held} lists.")
    find(page, "k1000", "run recommender report small --out page.html --user=k1000")
    assert len(texts(read("--user=k1000"), ".card")) == 2


def test_every_song_that_came_or_went_is_named_with_its_list_and_the_tags_agree(read, product):
    load_songs(product)
    apart = ["--set=rules.max_overlap=0", "--set=paths.top_k=4"]
    product("run", "small", *apart, "--set=paths.size=8", '--set=rules.exclude=["s000", "s039"]')
    query = "select title, rank from recommender.recommended_path_items"
    before = dict(product.sql(query))
    product("run", "small", *apart)
    now = dict(product.sql(query))
    new, gone = now.keys() - before.keys(), before.keys() - now.keys()
    assert (len(new), len(gone)) == (2, 18)
    assert any(before[song] != now[song] for song in now.keys() - new)

    page = read()
    assert "2 new songs and 18 gone" in text(page, ".lede")
    page.get_by_text("10 more").click()
    for panel, songs, ranks, how in (
        ("#entered", new, now, "in"),
        ("#left", gone, before, "was in"),
    ):
        assert text(page, f"{panel} h3").startswith(f"{len(songs)} songs")
        named = zip(
            texts(page, f"{panel} .item > bdi"), texts(page, f"{panel} .where"), strict=True
        )
        assert dict(named) == {song: f"{how} list {ranks[song]}" for song in songs}
    assert sorted(texts(page, ".card .item:has(em) > bdi")) == sorted(new)
    assert sorted(texts(page, ".card .gone bdi")) == sorted(gone)


def test_a_song_is_new_for_its_own_seed_and_a_seed_that_lost_its_list_is_found(read, product):
    load_songs(product)
    product("run", "small", "--set=paths.per=item", "--set=paths.size=3")
    product("run", "small", "--set=paths.per=item", '--set=rules.exclude=["s020"]')
    pairs = "select seed_item, unnest(items) from recommender.path_history where run_id = %s"
    new = set(product.sql(pairs, 2)) - set(product.sql(pairs, 1))
    page = read()
    assert text(page, "#entered h3").startswith(f"{len({song for _, song in new})} songs")
    page.get_by_role("combobox").select_option("changed")
    for _ in range(3):
        page.get_by_role("button", name="Show more").click()
    assert len(texts(page, ".card .item em")) == len(new)
    find(page, "s020", "for a matching seed")
    assert "s020 Removed Gone: Sóng 20, " in text(page, "#found .card:first-child")

    product("run", "small", "--force")
    page = read()
    assert "Its lists were for seeds, so they cannot be matched" in text(page, "#changes")
    assert texts(page, ".card em, .card .tag, #entered, #left") == []


def test_the_run_time_counts_compiling_here_as_in_runs_and_status(read, product):
    product.load_playlists()
    product("run", product.job())
    stages = '[{"name": "search", "seconds": 5.6, "counts": {"compile_seconds": 48}}]'
    product.sql(
        "update recommender.runs set started_at = finished_at - interval '52.7 s', stages = %s",
        stages,
    )
    page = read()
    assert text(page, "#run-time") == "Run time 52.7 s 47.1 s compiling, 5.6 s searching"
    assert text(page, "#run-1 .took") == "published 52.7 s"
    assert " 52.7 " in product("runs").out
    assert product("status", "--json").json[0]["stage_seconds"] == {"search": 5.6, "compile": 48}


def test_a_killed_run_is_failed_and_the_wait_until_it_was_found_is_no_run_time(read, product):
    product.load_playlists()
    product("run", product.job())
    name = product.database.parameters["dbname"]
    with live_run(product.database, "small", {}):
        product.sql(
            "update recommender.runs set started_at = now() - interval '3 days', stages = %s"
            " where id = 2",
            '[{"name": "read", "seconds": 2, "counts": {}},'
            ' {"name": "graph", "seconds": null, "counts": {}}]',
        )
        page = read()
        assert text(page, "#run-2 .tag") == "running"
        assert "Run 2 began on" in text(page, "#notices")

    # First as a reader who may not record the death, then as one who may.
    for mode, stored in (("on", "running"), ("off", "failed")):
        with product.database.autocommit() as connection:
            connection.execute("set default_transaction_read_only = off")
            connection.execute(f"alter database {name} set default_transaction_read_only = {mode}")
        page = read()
        assert product.sql("select status from recommender.runs where id = 2") == [(stored,)]
        assert text(page, "#run-2 .took") == "failed over 2.0 s"
        assert "In the stage “graph”: The run died" in text(page, "#run-2")
        assert "Run 2 failed, so these are the lists of run 1" in text(page, "#notices")
        assert re.search(r"failed +\S+ \S+( [-+\w:]+)? +The run died", product("runs").out)
        (job,) = product("status", "--json", status=1).json
        assert (job["state"], job["is_running"]) == ("failing", False)


def test_a_jobs_history_from_a_failed_first_run_to_a_rollback(read, product):
    product.load_playlists()
    product("run", product.job(), "--set=paths.start=<nobody>", status=2)
    page = read()
    assert re.match("No lists Run 1 failed. .*'<nobody>'", text(page, "#notices"))
    assert texts(page, "h2") == ["No lists", "Runs"]

    product("run", "small", "--set=cohesion.min_support=9", status=1)
    assert "Run 2 was held back" in text(read(), "#notices")
    product("run", "small")
    product("run", "small", "--set=paths.top_k=1")
    page = read()
    assert texts(page, "#notices .notice") == []
    assert "'<nobody>'" in text(page, "#run-1 .error")
    assert "No pair of items passes" in text(page, "#run-2")
    assert "No pair of items passes" in product("runs").out

    product("rollback", "small")
    product("run", "small", "--set=paths.start=<nobody>", status=2)
    page = read()
    failure, rollback = texts(page, "#notices .notice")
    assert "Run 5 failed" in failure
    assert "Run 4 was rolled back. These are the lists of run 3, published again on" in rollback
    assert texts(page, ".took .tag") == ["failed", "rolled back", "published", "held", "failed"]


def test_kilometres_are_not_compared_with_minutes(read, product):
    product.load("items", "item,title,lat,lon\n1,Pier,0,0\n2,Zoo,0,1\n3,Park,0,3\n")
    product.job(SMALL_JOB + 'objective = "lightest"\n[graph]\ncoordinates = ["lat", "lon"]')
    product("run", "small", "--set=paths.top_k=1")
    product("run", "small", "--set=paths.top_k=1", "--set=graph.speed_kmh=120")
    shifts = text(read(), "#shifts")
    assert "→" not in shifts
    assert shifts.endswith(
        "The mean time is 166.8 min. It cannot be compared with run 1's mean distance of 333.6 km,"
        " because graph.speed_kmh changed."
    )
    product("run", "small", "--set=graph.speed_kmh=120")
    assert "Mean time 166.8 min → 194.6 min" in text(read(), "#shifts")


def test_the_lists_lead_with_their_weakest_step_marked_and_print_unfolded(read, product):
    load_songs(product)
    product("run", "small", "--set=paths.aggregate=min", "--set=paths.top_k=30")
    page = read()
    assert texts(page, "h2") == ["Lists", "Changes", "Quality", "Graph", "Runs"]
    assert page.locator(".card").first.bounding_box()["y"] < 400
    first = text(page, "#shown > .cards .card:first-child")
    assert not re.search(r"(?i)weight|optimal|\d\.\d", first.partition("Weakest step")[0])
    assert "Weakest step 38. Proven optimal." in first
    page.get_by_label("Show weights").check()
    assert texts(page, ".decisive") == [f"weakest step {38 - rank}.0" for rank in range(6)]

    page.emulate_media(media="print")
    assert len(texts(page, ".card")) == 24
    assert texts(page, "#finder, nav, label") == []
    page.emulate_media(media="screen")
    find(page, "s008", "1 list with a matching song")  # the last, which is not shown in full
    assert re.match("Sóng (9|8) .* weakest step$", text(page, ".card li:has(.decisive)"))


def test_a_trip_beyond_the_sample_is_found_with_its_times(read, product, monkeypatch):
    monkeypatch.setattr("recommender.pipeline.reporting.SHOWN_LISTS", 1)
    publish(product, trip(NIGHT), trip(rank=2))
    page = read(job="trip")
    find(page, "sea fort", "1 trip with a matching place")
    assert "Sea Fort fort Day 1, 13:05" in text(page, ".card")
