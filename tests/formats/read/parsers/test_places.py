"""GeoJSON, GPX and GTFS stops."""

import json

import pytest

from recommender.errors import InputError
from tests.formats.samples import zipped

PLACES = {"Old Tower": (48.2031, 16.3692), "River Park": (48.2044, 16.3741)}


def feature(lat, lon, **properties):
    geometry = {"type": "Point", "coordinates": [lon, lat]}
    return {"geometry": geometry, "properties": properties, "type": "Feature"}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "name": "Mine", "features": features})


def gpx(body):
    return f'<?xml version="1.0"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">{body}</gpx>'


def points(tag):
    return "".join(
        f'<{tag} lat="{lat}" lon="{lon}"><name>{name}</name></{tag}>'
        for name, (lat, lon) in PLACES.items()
    )


FEATURES = [feature(*spot, name=name) for name, spot in PLACES.items()]
FILES = {
    "places.geojson": collection(*FEATURES),
    "list.json": json.dumps(FEATURES),
    "lines.jsonl": "\n".join(map(json.dumps, FEATURES)),
    "saved.json": collection(*(feature(*at, location={"name": n}) for n, at in PLACES.items())),
    "places.gpx": gpx(f"<metadata><author><name>Ana</name></author></metadata>{points('wpt')}"),
    "route.gpx": gpx(f"<rte><name>Walk</name>{points('rtept')}</rte>"),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("is_zipped", [False, True])
def test_each_place_has_its_title_and_position(read, name, is_zipped):
    file = (zipped({name: FILES[name]}), "all.zip") if is_zipped else (FILES[name], name)
    assert read("items", *file).items == {
        title: (title, {"lat": lat, "lon": lon}) for title, (lat, lon) in PLACES.items()
    }


def test_a_lone_feature_is_a_place(read):
    assert read("items", json.dumps(FEATURES[0])).column("item") == ["Old Tower"]


def test_a_place_at_zero_has_no_position(read):
    text = collection(
        feature(0, 0.0, google_maps_url="http://m.example/1"), feature(0, 9, name="A")
    )
    assert read("items", text).items == {
        "http://m.example/1": (None, {"google_maps_url": "http://m.example/1"}),
        "A": ("A", {"lat": 0, "lon": 9}),
    }


def test_places_of_one_name_or_none_stay_apart(read):
    nowhere = {"type": "Feature", "geometry": None, "properties": None}
    text = collection(
        feature(1, 2, name="Café"), feature(3, 4, name="Café"), feature(5, 6), nowhere
    )
    assert read("items", text).column("item") == ["Café (1, 2)", "Café (3, 4)", "5, 6", "data 4"]


@pytest.mark.parametrize(
    ("options", "key"),
    [
        ({}, "n7"),
        ({"item": "name"}, "A"),
        ({"item": "ref"}, "r"),
        ({"item": "properties.ref"}, "r"),
    ],
)
def test_a_places_key_is_its_id_or_what_a_flag_names(read, options, key):
    text = collection(feature(1, 2, name="A", ref="r") | {"id": "n7"})
    title, attributes = read("items", text, **options).items[key]
    assert (title, attributes["lat"], attributes["lon"]) == ("A", 1, 2)


def test_an_area_is_at_the_middle_of_its_bounds(read):
    ring = {"type": "Polygon", "coordinates": [[[10, 50, 99], [12, 50], [12, 51], [10, 50]]]}
    result = read("items", collection(feature(0, 0, name="Park") | {"geometry": ring}))
    assert result.items == {"Park": ("Park", {"lat": 50.5, "lon": 11})}
    assert "middle of its bounds" in result.notes


def test_a_position_in_metres_is_refused(read):
    with pytest.raises(InputError, match=r"record 1: lat is '6140000', which is out of range"):
        read("items", collection(feature(6140000, 1822000, name="A")))


def test_a_recorded_track_holds_no_places(read):
    with pytest.raises(InputError, match="no items, only 2 track points"):
        read("items", gpx(f"<trk><trkseg>{points('trkpt')}</trkseg></trk>"))


def test_maps_beside_sessions_are_passed_over(read):
    files = {
        "mix.csv": "item\na\n",
        "a.gpx": FILES["places.gpx"],
        "b.geojson": collection(*FEATURES),
    }
    assert read("sessions", zipped(files)).column("item") == ["a"]
    with pytest.raises(InputError, match="GPX is read by import items"):
        read("sessions", FILES["places.gpx"], "a.gpx")


def test_a_transit_stop_keeps_its_own_columns_beside_the_usual_ones(read):
    text = "stop_id,stop_name,stop_lat,stop_lon\n1,Old Tower,48.20,16.3\n"
    own = {"stop_name": "Old Tower", "stop_lat": "48.20", "stop_lon": "16.3"}
    described = {"1": ("Old Tower", {**own, "lat": 48.2, "lon": 16.3})}
    assert read("items", text, "stops.txt").items == described
    assert read("sessions", text, "stops.txt").items == described


@pytest.mark.parametrize(("kind", "column"), [("items", "id"), ("sessions", "place")])
def test_a_stop_beside_another_key_is_an_attribute(read, kind, column):
    result = read(kind, f"{column},stop_id,name\na,s,A\nb,s,B\n")
    assert result.items == {"a": ("A", {"stop_id": "s"}), "b": ("B", {"stop_id": "s"})}


def test_properties_keep_their_paths_if_a_flag_names_one_so(read):
    place = {"type": "Feature", "geometry": None, "properties": {"ref": "r", "name": "Tower"}}
    title, attributes = read("items", json.dumps([place]), item="properties.ref").items["r"]
    assert title == attributes["properties.name"] == "Tower"
