"""iCalendar (RFC 5545): an event for each visit. Times are in UTC, so no zone need be defined."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import chain, islice
from typing import TextIO
from uuid import UUID, uuid5

from recommender.errors import InputError
from recommender.formats.figures import hours_and_minutes
from recommender.formats.playlist import Playlist
from recommender.formats.text import printable
from recommender.formats.timetable import Day, Entry, days_of, travel_note
from recommender.lists.owners import OWNER_COLUMNS

_OPENING = ("BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//HeavyPath//recommender//EN")
_LINE_BYTES = 75
# Calendars match and order the events that they import by these, so neither may ever change.
_NAMESPACE = UUID("6f0d3a52-9c1b-4e57-8a44-2b7d5c90e1f3")
_FIRST_REVISION = datetime(2025, 1, 1, tzinfo=UTC)


def write_ics(
    playlists: Iterable[Playlist], stream: TextIO, names: Sequence[str], published_at: datetime
) -> None:
    """`names` are those of the attributes that hold latitude and longitude."""
    lines = (line for playlist in playlists for line in _events(playlist, names, published_at))
    first = list(islice(lines, 1))  # so that a refusal comes before anything is written
    stream.writelines(map(_folded, chain(_OPENING, first, lines, ["END:VCALENDAR"])))


def _events(trip: Playlist, names: Sequence[str], published_at: datetime) -> Iterator[str]:
    if not trip.is_trip:
        raise InputError(
            f"iCalendar needs times, but the lists of the job {trip.job!r} have none."
            " Only a job with a [tour] section plans them."
        )
    # A calendar takes an event again only if this has grown, which a rollback's run id has not.
    revision = max(0, (published_at - _FIRST_REVISION) // timedelta(seconds=1))
    visits = (
        (day, place, entry)
        for day in days_of(trip)
        for place, entry in enumerate(day.entries)
        if entry.is_visit
    )
    for number, (day, place, entry) in enumerate(visits, 1):
        step, stop = entry.step, entry.stop
        yield "BEGIN:VEVENT"
        yield f"UID:{_uid(trip, number)}"
        yield f"DTSTAMP:{_time(published_at)}"
        yield f"SEQUENCE:{revision}"
        yield f"DTSTART:{_time(stop.begin_at)}"
        if stop.leave_at > stop.begin_at:  # an end must be later than its start
            yield f"DTEND:{_time(stop.leave_at)}"
        yield f"SUMMARY:{_text('Break: ' * stop.is_break + step.name)}"
        yield f"LOCATION:{_text(step.name)}"
        if position := step.place(*names):
            yield "GEO:{:.6f};{:.6f}".format(*position)
        yield "DESCRIPTION:" + r"\n".join(map(_text, _directions(trip, day, place)))
        yield "END:VEVENT"


def _uid(trip: Playlist, visit: int) -> UUID:
    """By the visit's number, not its sight, so that a new plan overwrites dropped sights too."""
    owner = [getattr(trip, column) for column in OWNER_COLUMNS]
    return uuid5(_NAMESPACE, json.dumps([trip.job, *owner, trip.rank, visit]))


def _directions(trip: Playlist, day: Day, place: int) -> Iterator[str]:
    """The way here and, since the day's end has no event, the way there from the last visit."""
    entry = day.entries[place]
    yield f"Day {day.number} of {trip.title}."
    if place:
        yield _leg(day.entries[place - 1], entry)
    if entry.wait:
        yield f"Wait {hours_and_minutes(entry.wait)}."
    for following in day.entries[place + 1 : place + 2]:
        if not following.is_visit:
            yield _leg(entry, following)
    yield f"Times are in {trip.timezone}. {travel_note(trip)}".rstrip()


def _leg(origin: Entry, target: Entry) -> str:
    return (
        f"Leave {origin.step.name} at {origin.leaves},"
        f" and reach {target.step.name} at {target.arrives}."
    )


def _time(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y%m%dT%H%M%SZ}"


def _text(text: str) -> str:
    return re.sub(r"[\\;,]", r"\\\g<0>", printable(text))


def _folded(line: str) -> str:
    """In lines of at most 75 bytes, parted between characters."""
    parts, rest, room = [], line.encode(), _LINE_BYTES
    while rest:
        parts.append(rest[:room].decode(errors="ignore"))
        rest, room = rest[len(parts[-1].encode()) :], _LINE_BYTES - 1
    return "\r\n ".join(parts) + "\r\n"
