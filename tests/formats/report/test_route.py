import re

import numpy as np
import pytest

from recommender.formats.report.route import project, route_drawing


def test_a_degree_east_is_half_as_long_at_sixty_north():
    west, east, north = project([(59.5, 10), (59.5, 11), (60.5, 11)])
    assert east - west == pytest.approx([55.6, 0], abs=0.1)
    assert north - east == pytest.approx([0, 111.2], abs=0.1)


def test_a_route_crosses_the_date_line_the_short_way():
    assert np.diff(project([(0, 179.5), (0, -179.5)])[:, 0]) == pytest.approx(111.2, abs=0.1)


def labels(places):
    found = re.findall(r'<text[^>]* x="(.*?)" y="(.*?)"[^>]*>(.*?)</text>', route_drawing(places))
    return {text: (float(x), float(y)) for x, y, text in found}


def test_north_is_up_and_east_is_right():
    found = labels([(50, 10), (51, 10), (51, 12)])
    assert found["2"][1] < found["1"][1] - 100
    assert found["3"][0] > found["2"][0] + 100
    scale_bar = found["20 km"][0] - 18  # it starts at 12, and its label 6 after it ends
    assert scale_bar / 20 == pytest.approx(152 / 111.2, rel=0.01)  # a degree fills the height


def test_stops_at_one_place_get_their_numbers_apart():
    found = labels([(50, 10)] * 3)
    assert len({found[number] for number in "123"}) == 3


def test_a_long_route_numbers_only_its_ends():
    found = labels([(50, n / 100) for n in range(40)])
    assert [text for text in found if text.isdigit()] == ["1", "40"]
