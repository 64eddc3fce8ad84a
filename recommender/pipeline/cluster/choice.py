"""Reach the job's Dask cluster, if it names one. Dask is an extra, so it is imported only then."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from recommender.errors import InputError
from recommender.parallel import Workers


@contextmanager
def cluster_at(address: str | None) -> Iterator[Workers | None]:
    if not address:
        yield None
        return
    if find_spec("distributed") is None:
        raise InputError(
            "Running on a cluster needs Dask. In the project's folder: pip install '.[cluster]'"
        )
    from recommender.pipeline.cluster.workers import dask_workers

    with dask_workers(address) as workers:
        yield workers
