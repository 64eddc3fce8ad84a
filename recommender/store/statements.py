"""Long SQL lives in a file beside its module, each statement under a `-- name:` line.

In any of them, `{owner_columns}` lists the columns that say whom a list is for, and `{owner_key}`
is those as one text, as `lists.owners.owner_key` makes it.
"""

import re
from importlib.resources import files

from psycopg.sql import SQL

from recommender.lists.owners import OWNER_COLUMNS, OWNER_SEPARATOR

_COLUMNS = ", ".join(OWNER_COLUMNS)
_KEY = f"concat_ws(chr({ord(OWNER_SEPARATOR)}), {_COLUMNS})"


def load_statements(module: str) -> dict[str, SQL]:
    """`module` is the caller's `__name__`."""
    package, _, stem = module.rpartition(".")
    text = (files(package) / f"{stem}.sql").read_text(encoding="utf-8")
    text = text.replace("{owner_columns}", _COLUMNS).replace("{owner_key}", _KEY)
    _, *parts = re.split(r"^-- name: (\w+)$", text, flags=re.MULTILINE)
    return {
        name: SQL(body.strip().removesuffix(";"))
        for name, body in zip(parts[::2], parts[1::2], strict=True)
    }
