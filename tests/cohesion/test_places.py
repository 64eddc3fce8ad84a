import math

import pytest

from recommender.cohesion.places import EARTH_RADIUS_KM, place_edges
from recommender.cohesion.settings import GraphSettings
from recommender.errors import InputError
from tests.lists.catalogues import catalogue_of

DEGREE_KM = EARTH_RADIUS_KM * math.pi / 180


def edges(*places, **settings):
    catalogue = catalogue_of(*(dict(zip(("lat", "lon"), p, strict=False)) for p in places))
    keys, graph = place_edges(catalogue, GraphSettings(coordinates=["lat", "lon"], **settings))
    keys = keys.to_pylist()
    rows = zip(graph.sources, graph.targets, graph.weights, strict=True)
    return {keys[a] + keys[b]: weight for a, b, weight in rows}


def test_each_place_is_joined_to_its_nearest_also_across_the_date_line():
    found = edges((0, 179.5), (), (0, -179.5), (10, -179.5), nearest=1)
    assert found == pytest.approx({"ac": DEGREE_KM, "cd": 10 * DEGREE_KM})


def test_a_speed_turns_kilometres_into_minutes():
    assert edges((0, 0), (1, 0), speed_kmh=30) == pytest.approx({"ab": 2 * DEGREE_KM})


def test_places_may_coincide_or_stand_alone():
    assert edges((1, 1), (1, 1)) == {"ab": 0}
    assert edges((1, 1)) == {}
    assert edges((1, None), (None, 1)) == {}


def test_swapped_coordinates_are_noticed():
    with pytest.raises(InputError, match="latitude named first"):
        edges((-122.4, 37.8))


def test_geojson_takes_the_coordinates_that_the_job_names(product):
    product.job("""
        source.items_query = "select n as item, n as y, 10 + n as x from generate_series(1, 2) n"
        graph.coordinates = ["y", "x"]
        paths = { size = 2, objective = "lightest", start = 1 }
    """)
    product("run", "small")
    route, *_ = product("export", "small", "--format=geojson", "--out=-").json["features"]
    assert route["geometry"]["coordinates"] == [[11, 1], [12, 2]]
