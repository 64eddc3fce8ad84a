"""JSON: an array with an object for each list, under the names of `recommended_paths`."""

import json
import math
from collections.abc import Iterable
from typing import Any, TextIO
from zoneinfo import ZoneInfo

from recommender.formats.playlist import Playlist, Step, Stop

# The name of each field of a trip's stop, and that of the list's array of them.
SCHEDULE = {
    "day": "days",
    "travel_minutes": "travel_minutes",
    "arrive_at": "arrivals",
    "leave_at": "departures",
    "wait_minutes": "wait_minutes",
    "is_break": "breaks",
}
_NO_STOP = dict.fromkeys(SCHEDULE)


def write_json(playlists: Iterable[Playlist], stream: TextIO) -> None:
    write_array(map(playlist_object, playlists), stream)
    stream.write("\n")


def write_array(values: Iterable[Any], stream: TextIO) -> None:
    """A JSON array, a value to a line."""
    stream.write("[")
    for index, value in enumerate(values):
        stream.write((",\n" if index else "\n") + json.dumps(value))
    stream.write("\n]")


def playlist_object(playlist: Playlist) -> dict[str, Any]:
    steps = step_objects(playlist)
    items = [step.item for step in playlist.steps]
    reasons = [step.because_item for step in playlist.steps]
    return {
        **list_key(playlist),
        "items": items,
        **list_figures(playlist),
        "steps": steps,
        "label": playlist.label,
        "because_items": reasons if any(reasons) else None,
        **{
            array: [step[field] for step in steps] if playlist.is_trip else None
            for field, array in SCHEDULE.items()
        },
        **trip_fields(playlist),
    }


def list_key(playlist: Playlist) -> dict[str, Any]:
    return {
        "job": playlist.job,
        "run_id": playlist.run_id,
        "seed_item": playlist.seed_item,
        "user_key": playlist.user_key,
        "session_key": playlist.session_key,
        "group_key": playlist.group_key,
        "rank": playlist.rank,
    }


def list_figures(playlist: Playlist) -> dict[str, Any]:
    return {
        "length": len(playlist.steps) - 1,
        "weight": _finite(playlist.weight),
        "score": _finite(playlist.score),
        "bound": _finite(playlist.bound),
        "ratio": _finite(playlist.ratio),
        "is_exact": playlist.is_exact,
        "algorithm": playlist.algorithm,
        "is_fallback": playlist.is_fallback,
        "proof_scope": playlist.proof_scope,
    }


def trip_fields(playlist: Playlist) -> dict[str, Any]:
    return {"timezone": playlist.timezone, "is_straight_line": playlist.is_straight_line}


def step_objects(playlist: Playlist) -> list[dict[str, Any]]:
    zone = playlist.zone
    return [_step_fields(step, position, zone) for position, step in enumerate(playlist.steps, 1)]


def _step_fields(step: Step, position: int, zone: ZoneInfo) -> dict[str, Any]:
    return {
        "position": position,
        "item": step.item,
        "title": step.title,
        "step_weight": _finite(step.step_weight),
        "support": step.support,
        "attributes": dict(step.attributes),
        "because_item": step.because_item,
        "because_title": step.because_title,
        **(_stop_fields(step.stop, zone) if step.stop else _NO_STOP),
    }


def _stop_fields(stop: Stop, zone: ZoneInfo) -> dict[str, Any]:
    return {
        "day": stop.day,
        "travel_minutes": stop.travel_minutes,
        "arrive_at": stop.arrive_at.astimezone(zone).isoformat(),
        "leave_at": stop.leave_at.astimezone(zone).isoformat(),
        "wait_minutes": stop.wait_minutes,
        "is_break": stop.is_break,
    }


def _finite(number: float | None) -> float | None:
    """JSON has no infinity."""
    return number if number is not None and math.isfinite(number) else None
