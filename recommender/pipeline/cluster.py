"""Choose where the heavy stages run: on this machine's cores, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from recommender.errors import InputError
from recommender.parallel import Workers, threads


@contextmanager
def workers_at(address: str | None) -> Iterator[Workers]:
    if not address:
        yield threads
        return
    if find_spec("distributed") is None:
        raise InputError(
            "Running on a cluster needs Dask. In the project's folder: pip install '.[cluster]'"
        )
    from recommender.pipeline.dask_workers import dask_workers

    with dask_workers(address) as workers:
        yield workers
