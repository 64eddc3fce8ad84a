"""Long SQL lives in sql/, one file per module, each statement under a `-- name:` line."""

import re
from importlib.resources import files

from psycopg.sql import SQL


def load_statements(file_stem: str) -> dict[str, SQL]:
    text = (files("recommender.store") / "sql" / f"{file_stem}.sql").read_text(encoding="utf-8")
    _, *parts = re.split(r"^-- name: (\w+)$", text, flags=re.MULTILINE)
    return {
        name: SQL(body.strip().removesuffix(";"))
        for name, body in zip(parts[::2], parts[1::2], strict=True)
    }
