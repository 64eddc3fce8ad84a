"""A connection to a Dask scheduler on which no call waits for ever.

Dask's own calls do, on a scheduler that is frozen or has lost every worker. Giving them a timeout
is no cure: a long task is no fault, and a fetch that is cancelled midway may never resume.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from distributed import Client, KilledWorker

from recommender.errors import RecommenderError

ANSWER_SECONDS = 5
CHECK_SECONDS = 1
PATIENCE_SECONDS = 60
_BROADCAST_TRIES = 3
_KILLED_WORKERS = "Several Dask workers died on the same work: are they out of memory?"


@dataclass(frozen=True)
class ClusterConnection:
    client: Client
    address: str

    def call(self, method: Callable[..., Any], *args: Any, **options: Any) -> Any:
        """Call a method of the client, and give up if the scheduler or all workers are lost."""

        async def in_clients_loop() -> Any:
            return await method(*args, **options)

        outcome = asyncio.run_coroutine_threadsafe(in_clients_loop(), self.client.loop.asyncio_loop)
        try:
            fit_at = time.monotonic()
            while not wait([outcome], CHECK_SECONDS).done:
                if (trouble := self._trouble()) is None:
                    fit_at = time.monotonic()
                elif time.monotonic() - fit_at > PATIENCE_SECONDS:
                    raise RecommenderError(f"The Dask scheduler at {self.address} {trouble}.")
            return outcome.result()
        finally:
            outcome.cancel()

    def broadcast(self, method: Callable[..., Any], *args: Any, **options: Any) -> Any:
        """As `call`, for a method that asks every worker, and fails if one dies meanwhile."""
        for _ in range(_BROADCAST_TRIES):
            with suppress(OSError):
                return self.call(method, *args, **options)
            self.call(self.client.nthreads)  # raises if it was the scheduler that died
        raise RecommenderError(_KILLED_WORKERS)

    @contextmanager
    def explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker:
            raise RecommenderError(_KILLED_WORKERS) from None
        except Exception as error:
            if self.client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise RecommenderError(f"The Dask scheduler at {self.address} was lost.") from error

    def _trouble(self) -> str | None:
        try:
            workers = self.client.nthreads(callback_timeout=ANSWER_SECONDS)
        except TimeoutError:
            return "does not answer"
        return None if workers else "has no workers"


@contextmanager
def connect(address: str) -> Iterator[ClusterConnection]:
    for name in ("distributed", "distributed.client"):  # they would log harmless faults
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=ANSWER_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise RecommenderError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    # On the way out of a failure, asyncio would print the tracebacks of Dask's unfinished tasks.
    client.loop.asyncio_loop.set_exception_handler(lambda _loop, _context: None)
    try:
        yield ClusterConnection(client, address)
    finally:
        with suppress(OSError):
            client.close()
