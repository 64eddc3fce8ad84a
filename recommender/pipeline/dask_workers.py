"""`Workers` on Dask distributed.

The work and its data travel as a worker plugin. The scheduler hands a plugin once to every worker,
also one that joins later, whereas scattered data is lost with the workers that hold it.
"""

import logging
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import version
from typing import Any

from distributed import Client, Future, KilledWorker, WorkerPlugin, get_worker

from recommender.errors import RecommenderError
from recommender.parallel import Result, Task, Workers

CONNECT_SECONDS = 5
SECONDS_WITHOUT_WORKERS = 60

_DISTRIBUTION = "heavypath-recommender"
_PLUGIN_PREFIX = "recommender "


class _Work(WorkerPlugin):  # type: ignore[misc]
    def __init__(self, work: Callable[[Any], Any]) -> None:
        self.work = work


def _do(plugin: str, task: object) -> object:
    return get_worker().plugins[plugin].work(task)


@contextmanager
def dask_workers(address: str) -> Iterator[Workers]:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its tracebacks add nothing
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise RecommenderError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        with _explained(client, address):
            _require_our_version(client)
            _remove_abandoned_work(client)
        yield partial(_map, client, address)
    finally:
        with suppress(OSError):
            client.close()


def _map(
    client: Client, address: str, work: Callable[[Task], Result], tasks: Sequence[Task]
) -> Iterator[Result]:
    plugin = f"{_PLUGIN_PREFIX}{client.id} {uuid.uuid4().hex}"
    with _explained(client, address):
        client.register_plugin(_Work(work), name=plugin)
        pending = deque(client.map(_do, [plugin] * len(tasks), list(tasks), pure=False))
        while pending:
            yield _result(client, pending.popleft())
        client.unregister_worker_plugin(plugin)


def _result(client: Client, future: Future) -> Any:
    """Dask would wait for ever on a cluster that has lost every worker."""
    last_seen = time.monotonic()
    # Not `result(timeout=...)`: that would cancel a fetch that is recovering from a lost worker.
    while not future.done():
        time.sleep(0.05)
        if client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > SECONDS_WITHOUT_WORKERS:
            raise RecommenderError("The Dask cluster has no workers.")
    return future.result()


def _require_our_version(client: Client) -> None:
    """Results are identical only if the code is."""
    ours = version(_DISTRIBUTION)
    for worker, theirs in client.run(version, _DISTRIBUTION, on_error="return").items():
        if theirs != ours:
            raise RecommenderError(f"The Dask worker {worker} needs {_DISTRIBUTION} {ours}.")


def _remove_abandoned_work(client: Client) -> None:
    """A failed or killed run leaves its plugin, and all its data, on the cluster."""
    plugins, clients = client.run_on_scheduler(
        lambda dask_scheduler: (list(dask_scheduler.worker_plugins), list(dask_scheduler.clients))
    )
    for name in plugins:
        if name.startswith(_PLUGIN_PREFIX) and name.split()[1] not in clients:
            with suppress(ValueError):  # another run was first
                client.unregister_worker_plugin(name)


@contextmanager
def _explained(client: Client, address: str) -> Iterator[None]:
    try:
        yield
    except KilledWorker:
        raise RecommenderError(
            "A task killed several Dask workers: are they out of memory?"
        ) from None
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise RecommenderError(f"The Dask scheduler at {address} was lost.") from error
