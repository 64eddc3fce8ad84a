"""Standard five-field cron in a time zone.

APScheduler's own cron trigger numbers weekdays from Monday, ANDs day with weekday, and skips or
repeats slots when the clocks change. cronsim follows Debian's cron in all of these.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError

_NICKNAMES = {
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
    "@monthly": "0 0 1 * *",
    "@weekly": "0 0 * * 0",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@hourly": "0 * * * *",
}


@dataclass(frozen=True)
class Cron:
    """Slots are given in UTC, where every moment has one name."""

    expression: str
    timezone: str

    def __str__(self) -> str:
        return f"{self.expression} ({self.timezone})"

    def check(self) -> None:
        try:
            if len(self._fields.split()) != 5:
                raise CronSimError("it needs five fields: minute, hour, day, month and weekday")
            self.next_after(datetime.now(UTC))
        except (CronSimError, StopIteration) as error:
            cause = str(error).lower() or "it never fires"
            raise ValueError(f"{self.expression!r} is not a cron schedule: {cause}") from None

    def next_after(self, moment: datetime) -> datetime:
        slots = CronSim(self._fields, moment.astimezone(ZoneInfo(self.timezone)))
        # In the hour that the clocks repeat, a slot of its first pass can come up again.
        return next(slot for local in slots if (slot := local.astimezone(UTC)) > moment)

    def latest_between(self, after: datetime, until: datetime) -> datetime | None:
        """The last slot later than `after` and no later than `until`."""
        # Start from the shortest stretch that has a slot, so that long downtime is no long walk.
        stretch = timedelta(hours=1)
        while until - stretch > after and self.next_after(until - stretch) > until:
            stretch *= 2
        latest = None
        while (slot := self.next_after(latest or max(after, until - stretch))) <= until:
            latest = slot
        return latest

    @property
    def _fields(self) -> str:
        return _NICKNAMES.get(self.expression.strip().lower(), self.expression)
