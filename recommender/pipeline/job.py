"""A job: where the data is, how to weigh it, which lists to make, and when."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator

from recommender.cohesion.settings import CohesionSettings
from recommender.errors import did_you_mean
from recommender.lists.settings import PathSettings
from recommender.pipeline.cron import Cron
from recommender.settings import Duration, Settings
from recommender.store.source_settings import SourceSettings


class PublishSettings(Settings):
    min_share: float = Field(default=0.5, ge=0, le=1)


class RetentionSettings(Settings):
    runs: int = Field(default=14, ge=1, le=10**6)
    graphs: int = Field(default=2, ge=1, le=10**6)


class SchedulerSettings(Settings):
    retries: int = Field(default=3, ge=0, le=20)
    retry_delay: Duration = timedelta(minutes=1)
    timeout: Duration = timedelta(hours=6)
    max_memory_mb: int | None = Field(default=None, ge=1)
    stale_after: Duration = timedelta(hours=2)


class JobSettings(Settings):
    schedule: str | None = None
    timezone: str = "UTC"
    source: SourceSettings
    cohesion: CohesionSettings = CohesionSettings()
    paths: PathSettings
    publish: PublishSettings = PublishSettings()
    retention: RetentionSettings = RetentionSettings()
    scheduler: SchedulerSettings = SchedulerSettings()

    @field_validator("schedule")
    @classmethod
    def _is_cron(cls, schedule: str) -> str:
        Cron(schedule, "UTC").check()
        return schedule

    @field_validator("timezone")
    @classmethod
    def _is_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            hint = did_you_mean(name, available_timezones())
            raise ValueError(f"{name!r} is not a time zone such as Europe/Berlin.{hint}") from None
        return name

    @property
    def cron(self) -> Cron | None:
        return Cron(self.schedule, self.timezone) if self.schedule else None

    def resolved(self) -> dict[str, Any]:
        """Every setting, defaults included, in the job file's own shape."""
        return self.model_dump(mode="json", exclude_none=True)


@dataclass(frozen=True)
class Job:
    name: str
    settings: JobSettings
