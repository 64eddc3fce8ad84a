import pytest

from recommender.formats.report.comparing import incomparable_by

LISTS = {"paths.size": 10, "paths.aggregate": "sum", "cohesion.measure": "dice"}
TRIPS = {"tour.minutes": 480, "graph.speed_kmh": 4}


@pytest.mark.parametrize(
    ("settings", "key", "value", "is_comparable"),
    [
        (LISTS, "cohesion.measure", "cosine", False),
        (LISTS, "cohesion.shrink", 50, False),
        (LISTS, "source.edges_query", "table minutes", False),
        (LISTS, "graph.group_by", "genre", False),
        (LISTS, "paths.aggregate", "min", False),
        (LISTS, "paths.objective", "lightest", False),
        (LISTS, "paths.per", "user", False),
        (LISTS, "paths.size", 12, False),
        (LISTS | {"paths.aggregate": "min"}, "paths.size", 12, True),
        (LISTS, "cohesion.min_support", 5, True),
        (LISTS, "rules.max_per", {"artist": 1}, True),
        (LISTS, "scores.popularity", 1, True),  # the weight is compared, not the score
        (TRIPS, "scores.attributes", {"rating": 10}, False),
        (TRIPS, "tour.days", 2, False),
        (TRIPS, "graph.speed_kmh", 5, True),  # a score has no minutes in it
        (TRIPS, "tour.date", "2027-05-04", True),
    ],
)
def test_which_changes_put_the_figures_on_another_scale(settings, key, value, is_comparable):
    assert incomparable_by(settings, settings | {key: value}) == ([] if is_comparable else [key])


def test_a_length_is_a_size_and_a_trip_is_no_list():
    assert incomparable_by({"paths.size": 10}, {"paths.length": 9}) == []
    assert incomparable_by(LISTS, TRIPS) == ["[tour]"]
