"""The report in headless Chromium."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.formats.report.pages import AWKWARD_TITLES, SHOWN_TITLES, load_titles, report_of
from tests.trips import AUTUMN, NIGHT, PLACES, catalogue, publish, trip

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


@pytest.fixture
def report_url(browser, product):
    """A report with a route, changes, a note, and titles that are awkward or very long."""
    load_titles(product, [*AWKWARD_TITLES, "W" * 400, "long_" * 20])
    product("run", "small", "--set", "paths.size=2")
    product("run", "small", "--set", "paths.top_k=2")
    report_of(product)
    return (product.folder / "report.html").as_uri()


@pytest.mark.slow
def test_titles_are_text_and_nothing_runs_or_loads(browser, report_url):
    # Without the page's content policy, which would hide a lapse in escaping.
    with browser.new_context(bypass_csp=True, offline=True) as context:
        page, events = context.new_page(), []
        page.on("request", lambda request: events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.goto(report_url)
        assert page.locator(".item > bdi").all_inner_texts()[:6] == SHOWN_TITLES
        assert page.locator("script, img, link, iframe, [onerror]").count() == 0
        assert page.title() == "small · run 2"
        assert events == [report_url]


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_timetable_fits_every_screen_and_leaves_room_for_its_places(browser, product):
    titles = ["W" * 400, *AWKWARD_TITLES]
    places = {item: (titles[n], *PLACES[item][1:]) for n, item in enumerate(PLACES)}
    publish(product, trip(), trip(NIGHT, AUTUMN, rank=2), items=catalogue(places))
    report_of(product, "trip")
    with browser.new_context(bypass_csp=True, offline=True) as context:
        page = context.new_page()
        page.goto((product.folder / "report.html").as_uri())
        assert page.locator("script, img, [onerror]").count() == 0
        for width in (320, 375, 720, 1440):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            for selector, least in {".route svg": 240, ".stops .item": 100}.items():
                boxes = [each.bounding_box() for each in page.locator(selector).all()]
                assert min(box["width"] for box in boxes) > least
