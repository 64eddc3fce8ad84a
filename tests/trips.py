"""Trips with a known schedule, published through the store as a run would."""

import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pyarrow as pa

from recommender.catalogue import ITEM_SCHEMA, Catalogue
from recommender.lists.recommendations import LIST_SCHEMA, SCHEDULE_COLUMNS
from recommender.store.lists.publishing import finish_run
from recommender.store.runs.records import live_run

ZONE = "Europe/Helsinki"
PLACES = {
    "cafe": ("Café Kuusi", 60.1675, 24.9478),
    "church": ("Rock Church", 60.1730, 24.9252),
    "fort": ("Sea Fort", 60.1560, 24.9610),
    "hotel": ("Hotel Aurora", 60.1680, 24.9380),
    "museum": ("City Museum", 60.1690, 24.9541),
    "park": ("Winter Garden", 60.1790, 24.9440),
}
SETTINGS = {
    "timezone": ZONE,
    "source": {"dataset": "small"},
    "graph": {"coordinates": ["lat", "lon"], "nearest": 2, "speed_kmh": 4.5},
    "paths": {"size": [3, 9], "algorithm": "auto"},
    "tour": {"start": "hotel", "date": "2027-05-03", "begin": "09:00", "minutes": 360, "days": 3},
}


def stop(item, travel=0, stay=0, wait=0, is_break=False):
    return item, travel, stay, wait, is_break


DAYS = [
    [
        stop("hotel"),
        stop("museum", 12, 90, wait=48),
        stop("cafe", 5.4, 45, wait=24.6, is_break=True),
        stop("fort", 20, 70),
        stop("hotel", 25),
    ],
    [stop("hotel"), stop("church", 15, 30), stop("park", 16, 60), stop("hotel", 17)],
    [stop("hotel"), stop("hotel")],
]
# Helsinki's clocks go back from 04:00 to 03:00 on 31 October 2027, and on to 04:00 on 28 March.
AUTUMN, SPRING = "2027-10-30 23:00", "2027-03-27 23:00"
NIGHT = [
    [
        stop("hotel"),
        stop("park", 20, 200),
        stop("cafe", 15, 60, wait=40, is_break=True),
        stop("church", 20),
    ]
]


def trip(days=DAYS, begin="2027-05-03 09:00", **fields):
    """A row of `LIST_SCHEMA`. Each day begins at the same time on the clock."""
    first = datetime.fromisoformat(begin).replace(tzinfo=ZoneInfo(ZONE))
    rows = []
    for day, stops in enumerate(days):
        left = (first + timedelta(days=day)).astimezone(UTC)
        for item, travel, stay, wait, is_break in stops:
            arrived = left + timedelta(minutes=travel)
            left = arrived + timedelta(minutes=wait + stay)
            rows.append((list(PLACES).index(item), day + 1, travel, arrived, left, wait, is_break))
    columns = zip(["nodes", *SCHEDULE_COLUMNS], map(list, zip(*rows, strict=True)), strict=True)
    figures = {"rank": 1, "weight": 0, "score": 21, "bound": 21, "ratio": 1, "is_exact": True}
    origin = {"algorithm": "auto", "is_fallback": False, "proof_scope": "graph"}
    return dict(columns) | figures | origin | {"step_weights": [0] * (len(rows) - 1)} | fields


def catalogue(places=PLACES, names=("lat", "lon")):
    rows = [
        (item, title, json.dumps(dict(zip(names, place, strict=False))))
        for item, (title, *place) in places.items()
    ]
    return Catalogue(pa.table(list(zip(*rows, strict=True)), schema=ITEM_SCHEMA))


def table(*trips):
    return pa.Table.from_pylist(list(trips), LIST_SCHEMA)


def publish(product, *trips, items=None, **sections):
    with live_run(product.database, "trip", SETTINGS | sections) as run_id:
        lists = table(*trips or [trip()])
        finish_run(product.database, "trip", run_id, lists, items or catalogue(), None)
    return run_id
