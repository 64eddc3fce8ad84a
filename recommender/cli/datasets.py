from dataclasses import astuple
from typing import Annotated

import typer

from recommender.cli.confirm import confirm
from recommender.cli.options import AsJson, DatabaseUrl, Yes
from recommender.cli.output import print_json, print_line, print_table

app = typer.Typer(help="List and remove datasets.", no_args_is_help=True)


@app.command("list")
def list_(as_json: AsJson = False, database_url: DatabaseUrl = None) -> None:
    """List the datasets and their sizes."""
    from recommender.store.connect import open_database
    from recommender.store.datasets import list_datasets

    found = list_datasets(open_database(database_url))
    if as_json:
        print_json(found)
    else:
        print_table(
            ["name", "items", "sessions", "plays", "edges", "imported"], map(astuple, found)
        )


@app.command()
def remove(
    name: Annotated[str, typer.Argument(help="The dataset's name.")],
    yes: Yes = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Remove a dataset. Published lists stay."""
    from recommender.store.connect import open_database
    from recommender.store.datasets import remove_dataset

    confirm(f"Remove the dataset {name!r}?", yes)
    remove_dataset(open_database(database_url), name)
    print_line(f"Removed the dataset {name}.")
