"""`Workers` on Dask distributed.

The work and its data travel as a worker plugin. The scheduler hands a plugin once to every worker,
also one that joins later, whereas scattered data is lost with the workers that hold it.
"""

import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import version
from typing import Any

from distributed import WorkerPlugin, get_worker

from recommender.bundled import DISTRIBUTION
from recommender.errors import RecommenderError
from recommender.parallel import Result, Task, Workers
from recommender.pipeline.cluster.connection import ClusterConnection, connect

_PLUGIN_PREFIX = "recommender "


class _Work(WorkerPlugin):  # type: ignore[misc]
    def __init__(self, work: Callable[[Any], Any]) -> None:
        self.work = work


def _do(plugin: str, task: object) -> object:
    return get_worker().plugins[plugin].work(task)


@contextmanager
def dask_workers(address: str) -> Iterator[Workers]:
    with connect(address) as connection:
        with connection.explaining_failure():
            _require_our_version(connection)
            _remove_abandoned_work(connection)
        yield partial(_map, connection)


def _map(
    connection: ClusterConnection, work: Callable[[Task], Result], tasks: Sequence[Task]
) -> Iterator[Result]:
    client = connection.client
    plugin = f"{_PLUGIN_PREFIX}{client.id} {uuid.uuid4().hex}"
    with connection.explaining_failure():
        connection.broadcast(client.register_plugin, _Work(work), name=plugin)
        pending = deque(client.map(_do, [plugin] * len(tasks), list(tasks), pure=False))
        while pending:
            yield connection.call(client.gather, pending.popleft())
        _remove_work(connection, plugin)


def _require_our_version(connection: ClusterConnection) -> None:
    """Refuse workers with another version, whose results could differ from a local run's."""
    ours = version(DISTRIBUTION)
    answers = connection.call(connection.client.run, version, DISTRIBUTION, on_error="return")
    for worker, theirs in answers.items():
        if theirs != ours and not isinstance(theirs, OSError):  # the worker has just died
            raise RecommenderError(f"The Dask worker {worker} needs {DISTRIBUTION} {ours}.")


def _remove_abandoned_work(connection: ClusterConnection) -> None:
    """A failed or killed run leaves its plugin, and all its data, on the cluster."""
    plugins, clients = connection.call(
        connection.client.run_on_scheduler,
        lambda dask_scheduler: (list(dask_scheduler.worker_plugins), list(dask_scheduler.clients)),
    )
    for name in plugins:
        if name.startswith(_PLUGIN_PREFIX) and name.split()[1] not in clients:
            _remove_work(connection, name)


def _remove_work(connection: ClusterConnection, plugin: str) -> None:
    with suppress(ValueError):  # another run, or an earlier try, was first
        connection.broadcast(connection.client.unregister_worker_plugin, plugin)
