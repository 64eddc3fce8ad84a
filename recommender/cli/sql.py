import sys
from typing import Annotated

import typer

from recommender.cli.options import AsJson, DatabaseUrl
from recommender.cli.output import print_json, print_line, print_table


def sql(
    statement: Annotated[str, typer.Argument(help="SQL, or - to read it from standard input.")],
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Run SQL and print the rows."""
    from recommender.store.connect import reach_database
    from recommender.store.console import execute

    text = sys.stdin.read() if statement == "-" else statement
    answer = execute(reach_database(database_url), text)
    if as_json:
        names = _distinct(answer.columns)
        print_json([dict(zip(names, row, strict=True)) for row in answer.rows])
    elif answer.columns:
        print_table(answer.columns, answer.rows)
    else:
        print_line(answer.status)


def _distinct(columns: list[str]) -> list[str]:
    """`select count(a), count(b)` names both columns alike, and an object would lose one."""
    return [
        f"{name}_{place + 1}" if name in columns[:place] else name
        for place, name in enumerate(columns)
    ]
