"""Prometheus metrics. They are read from the database, so any scheduler reports every run."""

import logging
from collections.abc import Callable, Iterator

from prometheus_client import CollectorRegistry, generate_latest, start_http_server
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from recommender.errors import InputError, RecommenderError
from recommender.pipeline.scheduling.status import JobStatus

logger = logging.getLogger(__name__)

_GAUGES: dict[str, tuple[str, Callable[[JobStatus], float | None]]] = {
    "healthy": ("1 if the job is ok, or has never run.", lambda job: job.is_healthy),
    "running": ("1 while a run is in progress.", lambda job: job.is_running),
    "lists": ("Lists published.", lambda job: job.lists),
    "lists_age_seconds": ("Age of the published lists.", lambda job: job.age_seconds),
    "last_success_timestamp_seconds": (
        "When the last successful run ended.",
        lambda job: job.last_success.timestamp() if job.last_success else None,
    ),
    "next_slot_timestamp_seconds": (
        "When the job is next due.",
        lambda job: job.next_slot.timestamp() if job.next_slot else None,
    ),
}
_LABEL = "job_name"  # Prometheus keeps `job` for the scrape target


def metrics_text(statuses: Callable[[], list[JobStatus]]) -> str:
    return generate_latest(_registry(statuses)).decode()


def serve_metrics(statuses: Callable[[], list[JobStatus]], address: str, port: int) -> None:
    try:
        start_http_server(port, address, _registry(statuses))
    except OSError as error:
        raise InputError(f"Cannot serve metrics on {address}:{port}: {error.strerror}.") from None


def _registry(statuses: Callable[[], list[JobStatus]]) -> CollectorRegistry:
    registry = CollectorRegistry()
    registry.register(_StatusCollector(statuses))
    return registry


class _StatusCollector(Collector):
    def __init__(self, statuses: Callable[[], list[JobStatus]]) -> None:
        self._statuses = statuses

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            statuses, is_up = self._statuses(), True
        except RecommenderError as error:
            logger.error("%s", error)
            statuses, is_up = [], False
        yield GaugeMetricFamily("recommender_database_up", "1 if the database answers.", is_up)

        for name, (description, value_of) in _GAUGES.items():
            gauge = GaugeMetricFamily(f"recommender_job_{name}", description, labels=[_LABEL])
            for status in statuses:
                if (value := value_of(status)) is not None:
                    gauge.add_metric([status.job], value)
            yield gauge

        stages = GaugeMetricFamily(
            "recommender_job_stage_seconds",
            "Time per stage in the last successful run.",
            labels=[_LABEL, "stage"],
        )
        for status in statuses:
            for stage, seconds in status.stage_seconds.items():
                stages.add_metric([status.job, stage], seconds)
        yield stages
