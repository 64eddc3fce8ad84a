import pytest


def log(artist="Wren", title="Salt", zone="UTC"):
    return f"#AUDIOSCROBBLER/1.1\n#TZ/{zone}\n{artist}\t\t{title}\t1\t200\tL\t1704103200\t\n"


@pytest.mark.parametrize(("artist", "title"), [("Wren", '"Salt"'), ("#Artists United", "Salt")])
def test_names_stay_as_they_are_written(read, artist, title):
    assert read("sessions", log(artist, title)).column("item") == [f"{artist} - {title}"]


@pytest.mark.parametrize(("zone", "hour"), [("UTC", 10), ("UNKNOWN", 9)])
def test_a_clock_without_a_zone_is_in_the_chosen_one(read, zone, hour):
    (time,) = read("sessions", log(zone=zone), timezone="Europe/Berlin").column("time")
    assert time.isoformat() == f"2024-01-01T{hour:02}:00:00+00:00"
