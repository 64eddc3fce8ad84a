"""Load the sample, and name the demo's jobs so that they replace none of the user's."""

from recommender.bundled import bundled
from recommender.pipeline.demo.sample import Sample, city, music, papers
from recommender.pipeline.job.loading import load_job
from recommender.pipeline.job.settings import Job
from recommender.store.imports.importing import Merged, staging
from recommender.store.server.database import Database

DATASET = "demo-sample"

# Few and short enough to read on one screen.
_OVERRIDES: dict[str, dict[str, str | int | None]] = {
    "nightly": {"source.dataset": DATASET, "schedule": None},
    "playlists": {"source.dataset": DATASET, "paths.top_k": 3, "paths.size": 8},
    "itinerary": {},
}


def import_sample(database: Database) -> Merged:
    """Data for every job in jobs/. Returns what was written of the music."""
    _import(database, "demo-city", city())
    _import(database, "demo-papers", papers())
    return _import(database, DATASET, music())


def _import(database: Database, dataset: str, sample: Sample) -> Merged:
    with staging(database, dataset) as staged:
        for contents, rows in sample.items():
            staged.add(contents, rows)
        return staged.merge()


def demo_job(shipped: str) -> Job:
    job = load_job(bundled(f"jobs/{shipped}.toml"), overrides=_OVERRIDES[shipped])
    return Job(f"demo-{shipped}", job.settings)
