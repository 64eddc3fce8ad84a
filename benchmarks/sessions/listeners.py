"""A generated catalogue with its users' bans, for the benchmarks of next_items."""

import json

import numpy as np
import pyarrow as pa

from recommender.catalogue import ITEM_SCHEMA, Catalogue
from recommender.lists.feedback import FEEDBACK_SCHEMA
from recommender.lists.next_items.filters import ItemFilters
from recommender.lists.settings import ListSettings

GENRES = 10
BANNING = ("genre", "all", "many")  # users who ban genre 0, every genre, and 1,000 items
RULES = {"spacing": {"artist": 3}, "distinct_by": ["artist", "title"]}


def catalogue_of(keys: pa.Array) -> Catalogue:
    """Half of the items are of genre 0, and a fifth by artist 0. Some songs have two versions."""
    rng, count = np.random.default_rng(0), len(keys)
    genres = rng.integers(1, GENRES, count) * (rng.random(count) < 0.5)
    artists = rng.integers(1, count // 20, count) * (rng.random(count) < 0.8)
    attributes = [
        json.dumps({"genre": f"g{genre}", "artist": f"a{artist}"})
        for genre, artist in zip(genres, artists, strict=True)
    ]
    titles = [f"t{number}" for number in rng.integers(count // 2, size=count)]
    return Catalogue(pa.table([keys, titles, attributes], schema=ITEM_SCHEMA))


def feedback_of(keys: pa.Array, others: int) -> pa.Table:
    """Each of the `others` bans a genre, two artists and seven items."""
    rng = np.random.default_rng(1)
    users = np.char.add("user-", np.arange(others).astype(str))
    many = keys.take(rng.permutation(len(keys))[:1_000])
    values = {
        "genre": np.char.add("g", rng.integers(GENRES, size=others).astype(str)),
        "artist": np.char.add("a", rng.integers(len(keys) // 20, size=2 * others).astype(str)),
    }
    parts = [
        _bans(["genre"], attribute=["genre"], value=["g0"]),
        _bans(
            ["all"] * GENRES, attribute=["genre"] * GENRES, value=[f"g{n}" for n in range(GENRES)]
        ),
        _bans(["many"] * len(many), item=many),
        _bans(users.repeat(7), item=keys.take(rng.integers(len(keys), size=7 * others))),
        *(
            _bans(np.resize(users, len(own)), attribute=[name] * len(own), value=own)
            for name, own in values.items()
        ),
    ]
    return pa.concat_tables(parts)


def _bans(users: object, **given: object) -> pa.Table:
    owners = pa.array(users, pa.string())
    columns = {"user": owners, "kind": pa.repeat("ban", len(owners))} | given
    blank = {name: pa.nulls(len(owners)) for name in FEEDBACK_SCHEMA.names}
    return pa.table(blank | columns).cast(FEEDBACK_SCHEMA)


def filters_of(catalogue: Catalogue, feedback: pa.Table, *, is_spaced: bool) -> ItemFilters:
    settings = ListSettings.model_validate(
        {
            "paths": {"per": "request"},
            "next": {"spacing": is_spaced},
            "rules": RULES if is_spaced else {},
        }
    )
    plays = 1 + np.random.default_rng(2).permutation(len(catalogue))
    return ItemFilters.of(settings, catalogue, plays, feedback)
