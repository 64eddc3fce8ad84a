import logging
from typing import Annotated

import typer

from recommender.cli.options import LARGEST_NUMBER, AsJson, DatabaseUrl, JobArgument, Seed, User
from recommender.cli.output import print_json
from recommender.cli.playlists import print_playlist
from recommender.formats.export.json_file import playlist_object

logger = logging.getLogger(__name__)

_SCREENFUL = 20


def show(
    job: JobArgument,
    seed: Seed = None,
    user: User = None,
    run: Annotated[
        int | None,
        typer.Option(
            metavar="RUN_ID", min=1, max=LARGEST_NUMBER, help="An earlier or held run's lists."
        ),
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(
            min=1, max=LARGEST_NUMBER, help=f"Default: {_SCREENFUL} lists, or all with --json."
        ),
    ] = None,
    as_json: AsJson = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Print a job's lists, with the weight and the evidence of each step."""
    from recommender.pipeline.job.names import job_name
    from recommender.pipeline.results import requested_playlists
    from recommender.store.connect import open_database

    database, name = open_database(database_url), job_name(job)
    limit = limit or (None if as_json else _SCREENFUL)
    one_more = limit and limit + 1
    found = list(
        requested_playlists(database, name, run_id=run, seed=seed, user=user, limit=one_more)
    )

    if as_json:
        print_json([playlist_object(playlist) for playlist in found[:limit]])
    else:
        for playlist in found[:limit]:
            print_playlist(playlist)
    if limit and len(found) > limit:
        logger.info("There are more lists. See them with --limit, --seed or --user.")
