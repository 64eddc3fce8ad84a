import json

import pyarrow as pa
import pytest

from recommender.catalogue import ITEM_SCHEMA, Catalogue
from recommender.lists.rules.playable import playable

SERVICES = ["spotify:track:1", "https://music.youtube.com/watch?v=1"]


def catalogue(locations):
    attributes = [json.dumps({"location": location}) for location in locations]
    keys = [str(number) for number in range(len(locations))]
    return Catalogue(pa.table([keys, keys, attributes], schema=ITEM_SCHEMA))


@pytest.mark.parametrize(
    ("locations", "kept"),
    [
        (["/a.mp3", "b.ogg", "https://example.org/c", None, " "], [1, 1, 1, 0, 0]),
        ([*SERVICES, None], [1, 1, 0]),
        ([*SERVICES, "/a.mp3"], [0, 0, 1]),
        ([None], [0]),
    ],
)
def test_a_services_link_counts_only_where_nothing_else_has_a_location(locations, kept):
    whole = catalogue(locations)
    assert playable(whole).tolist() == kept
    assert playable(whole.aligned(pa.array(["0", "unknown"]))).tolist() == [kept[0], 0]
