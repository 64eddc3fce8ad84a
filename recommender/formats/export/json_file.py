"""JSON: an array with an object for each list, under the names of `recommended_paths`."""

import json
import math
from collections.abc import Iterable
from typing import Any, TextIO

from recommender.formats.playlist import Playlist, Step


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
    steps = [step_fields(step, position) for position, step in enumerate(playlist.steps, 1)]
    items = [step.item for step in playlist.steps]
    reasons = [step.because_item for step in playlist.steps]
    return {
        **list_key(playlist),
        "items": items,
        **list_figures(playlist),
        "steps": steps,
        "label": playlist.label,
        "because_items": reasons if any(reasons) else None,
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


def step_fields(step: Step, position: int) -> dict[str, Any]:
    return {
        "position": position,
        "item": step.item,
        "title": step.title,
        "step_weight": _finite(step.step_weight),
        "support": step.support,
        "attributes": dict(step.attributes),
        "because_item": step.because_item,
        "because_title": step.because_title,
    }


def _finite(number: float | None) -> float | None:
    """JSON has no infinity."""
    return number if number is not None and math.isfinite(number) else None
