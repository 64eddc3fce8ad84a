"""Standard five-field cron in a time zone.

APScheduler's own cron trigger numbers weekdays from Monday, ANDs day with weekday, and skips or
repeats slots when the clocks change. cronsim matches the fields as Debian's cron does. It is given
the wall clock without a zone, because it loses slots where a change is not by a whole hour.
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
_LONGEST_CHANGE = timedelta(hours=3)


@dataclass(frozen=True)
class Cron:
    """A schedule in a time zone. Its slots are returned in UTC, where no time is ambiguous."""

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
        zone = ZoneInfo(self.timezone)
        # If the clocks are about to go back, times that they have shown already come up again.
        start = min(
            _shown(moment + ahead, zone) - ahead for ahead in (timedelta(), _LONGEST_CHANGE)
        )
        later: list[datetime] = []
        matches = CronSim(self._fields, start)
        while True:
            match = next(matches)
            later += [slot for slot in self._slots_at(match, zone) if slot > moment]
            if later and min(later) <= min(_readings(match, zone)):
                return min(later)

    def latest_between(self, after: datetime, until: datetime) -> datetime | None:
        """The last slot later than `after` and no later than `until`."""
        # Look back over the shortest span that has a slot, so that a long downtime does not mean
        # stepping through every slot in it.
        stretch = timedelta(hours=1)
        while until - stretch > after and self.next_after(until - stretch) > until:
            stretch *= 2
        latest = None
        while (slot := self.next_after(latest or max(after, until - stretch))) <= until:
            latest = slot
        return latest

    def _slots_at(self, match: datetime, zone: ZoneInfo) -> list[datetime]:
        """The slots for one wall-clock time, which a clock change may skip or repeat.

        A fixed time fires once in any case. With `*` in the minute or the hour, it fires as often
        as the clock shows it.
        """
        is_starred = any(field.startswith("*") for field in self._fields.split()[:2])
        first, second = _readings(match, zone)
        if first <= second:
            return [first, second] if is_starred else [first]
        while _shown(second, zone) < match:  # the clocks skip this time: find when they jump
            second += timedelta(minutes=1)
        return [] if is_starred else [second]

    @property
    def _fields(self) -> str:
        return _NICKNAMES.get(self.expression.strip().lower(), self.expression)


def _shown(moment: datetime, zone: ZoneInfo) -> datetime:
    return moment.astimezone(zone).replace(tzinfo=None)


def _readings(shown: datetime, zone: ZoneInfo) -> list[datetime]:
    """A wall-clock time in UTC, twice: by the offset before a clock change, and by that after."""
    return [shown.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)]
