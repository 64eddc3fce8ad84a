from recommender.cli.options import DatabaseUrl
from recommender.cli.output import print_line
from recommender.cli.playlists import print_playlist

_JOBS = {
    "nightly": "the paper's pipeline: Dice, then HeavyPath through the database's indexes",
    "playlists": "the strongest weakest step, no song twice, and an artist seldom and spaced",
    "itinerary": "the best day from a hotel and back, with opening hours and lunch",
}
_QUERY = (
    "select rank, position, title, attributes->>'artist' as artist"
    " from recommender.recommended_path_items where job = '{job}' order by rank, position"
)


def demo(database_url: DatabaseUrl = None) -> None:
    """Generate a sample, run three jobs on it, and print playlists and a day trip."""
    from recommender.jit.cache import compiling_ahead

    with compiling_ahead("paths.auto.search", "lists.tours.search"):
        _demonstrate(database_url)


def _demonstrate(database_url: str | None) -> None:
    from recommender.pipeline.demo.jobs import DATASET, demo_job, import_sample
    from recommender.pipeline.results import playlists
    from recommender.pipeline.running.run import Request, execute, require_published
    from recommender.store.server.connect import open_database

    database = open_database(database_url)
    sample = import_sample(database)
    print_line(
        f"Generated {sample.sessions:,} playlists of invented songs as the dataset {DATASET}."
    )
    print_line("The datasets demo-city and demo-papers are for the itinerary and topic jobs.")
    for shipped, description in _JOBS.items():
        job = demo_job(shipped)
        print_line()
        print_line(f"{job.name}: {description}", "bold")
        require_published(execute(database, Request(job)))
        print_line()
        for playlist in playlists(database, job.name):
            print_playlist(playlist)
    print_line("They are rows in PostgreSQL. Fetch them with:")
    print_line(f'  recommender sql "{_QUERY.format(job="demo-playlists")}"')
