import json

import pyarrow as pa

from recommender.catalogue import ITEM_SCHEMA, Catalogue


def catalogue_of(*items):
    """Items a, b, c... from dicts of attributes, which may have a title. None is undescribed."""
    rows = [
        {
            "item": chr(ord("a") + node),
            "title": (item or {}).get("title"),
            "attributes": item if item is None else json.dumps(item),
        }
        for node, item in enumerate(items)
    ]
    return Catalogue(pa.Table.from_pylist(rows, ITEM_SCHEMA))
