from typing import Annotated

import typer

from recommender.cli.options import (
    LARGEST_NUMBER,
    AsJson,
    Cluster,
    DatabaseUrl,
    DryRun,
    Force,
    Overrides,
)
from recommender.cli.run import perform, rehearse


def rerun(
    run_id: Annotated[int, typer.Argument(min=1, max=LARGEST_NUMBER, help="The run to repeat.")],
    stored_graph: Annotated[
        bool,
        typer.Option("--stored-graph/--fresh", help="Search that run's graph, or today's data."),
    ] = False,
    overrides: Overrides = None,
    cluster: Cluster = None,
    dry_run: DryRun = False,
    force: Force = False,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Repeat a run with its stored settings."""
    from recommender.pipeline.job.overrides import parse_overrides
    from recommender.pipeline.running.rerun import rerun_request
    from recommender.store.connect import open_database

    changes = parse_overrides(overrides or [], cluster=cluster)
    database = open_database(database_url)
    request = rerun_request(database, run_id, changes, on_stored_graph=stored_graph, force=force)
    (rehearse if dry_run else perform)(database, request, as_json)
