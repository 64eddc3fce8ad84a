import json

import pytest


def attributes(read, kind, column, value):
    rows = "".join(f"1,{key},pop,{value}\n" for key in "abc")
    result = read(kind, f"playlist,item,genre,{column}\n{rows}")
    return {name for _, more in result.items.values() for name in more} - {"playlist"}


@pytest.mark.parametrize("kind", ["sessions", "items"])
@pytest.mark.parametrize(
    ("column", "value"),
    [
        *((name, "x") for name in ("Apple ID Number", "accountId", "DEVICE_ID", "IPAddress")),
        *((name, "x") for name in ("user_agent", "E-Mail", "password", "access_token")),
        ("from", "203.0.113.9"),
        ("from", "2001:db8:0:1::9"),
        ("from", "2001:db8::9"),
        *((name, "Ana") for name in ("Added By", "Profile Name", "first_name", "Surname")),
        *((name, "Ana") for name in ("listener_name", "customerName", "created_by")),
        ("Von", "spotify:user:me"),
        ("Kontakt", "me@example.org"),
        ("more", '"{""ip"": 1}"'),
    ],
)
def test_a_private_column_is_never_an_attribute(read, kind, column, value):
    assert attributes(read, kind, column, value) == {"genre"}


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("Device Type", "phone"),
        ("network", "wifi"),
        ("Konto", "4815162342"),
        *((name, "x") for name in ("phone", "serial_number", "login", "owner", "WIFI")),
    ],
)
def test_some_are_the_listeners_only_beside_a_play(read, column, value):
    assert attributes(read, "sessions", column, value) == {"genre"}
    assert attributes(read, "items", column, value) == {"genre", column.lower()}


@pytest.mark.parametrize(
    ("column", "value"), [("description", "x"), ("zip", "x"), ("artist_mbid", "4815162342")]
)
def test_others_that_look_alike_stay(read, column, value):
    assert attributes(read, "sessions", column, value) == {"genre", column}


def test_an_object_with_a_private_field_keeps_its_others(read):
    item = {"id": 1, "audio": {"key": "C"}, "upload": {"ip_address": "x", "year": 2020}}
    result = read("items", json.dumps([item]))
    assert result.items["1"][1] == {"audio": '{"key": "C"}', "upload.year": "2020"}
    assert "private: " in result.notes


@pytest.mark.parametrize("kind", ["sessions", "items"])
def test_a_private_field_is_known_at_any_step_of_its_path(read, kind):
    track = {"item": "a", "title": "A", "added_by": {"id": "me"}, "by": {"account": "me", "x": 1}}
    assert read(kind, json.dumps([track])).items["a"][1] == {"by.x": "1"}


def test_a_name_that_goes_with_the_user_is_neither_title_nor_attribute(read):
    text = "user,name,item,country\n1,Ana,a,AT\n1,Ana,b,AT\n2,Ben,c,DE\n2,Ben,d,DE\n"
    assert read("sessions", text).items == {}


def test_a_name_or_country_that_goes_with_the_item_stays(read):
    text = "user,name,item,country\n1,A,a,AT\n1,B,b,AT\n2,A,a,AT\n3,C,c,DE\n"
    assert read("sessions", text).items["c"] == ("C", {"country": "DE"})


def test_a_places_country_stays_though_no_visitor_leaves_it(read):
    text = "user,poi_id,country\n1,a,AT\n1,b,AT\n2,a,AT\n"
    assert read("sessions", text).items["b"] == (None, {"country": "AT"})
