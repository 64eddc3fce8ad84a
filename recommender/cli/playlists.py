"""Playlists for the terminal."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from recommender.cli.output import print_line, print_table
from recommender.formats.figures import bound_figure, guarantee
from recommender.formats.playlist import Playlist, Step
from recommender.formats.timetable import Day, days_of, travel_note

if TYPE_CHECKING:  # It loads NumPy, which `--help` does without.
    from recommender.paths.found import FoundPath

_ROW_NAMES = {"start": "start", "visit": "{}", "break": "{} break", "end": "end"}


def print_playlist(playlist: Playlist) -> None:
    print_line(_heading(playlist), "bold")
    if playlist.is_trip:
        print_line(f"Times are in {playlist.timezone}. {travel_note(playlist)}".rstrip())
        print_line()
        for day in days_of(playlist):
            _print_day(day)
        return

    steps = playlist.steps
    _print_columns(
        {
            "": list(range(1, len(steps) + 1)),
            "item": [step.item for step in steps],
            "title": [step.title for step in steps],
            "artist": [step.text("artist") for step in steps],
            **_evidence(steps),
        }
    )


def _heading(playlist: Playlist) -> str:
    owner = playlist.owner and f" for {playlist.owner}"
    weight, score = f"weight {playlist.weight:.6g}", f"score {playlist.score:.6g}"
    if playlist.is_trip:
        figures = f"{score}, of which {weight}" if playlist.weight else score
    elif playlist.score == playlist.weight:
        figures = weight
    else:
        figures = f"{weight}, {score}" + " per step" * playlist.is_per_step
    proof = (
        "no proof"
        if playlist.proof_scope == "none"
        else certificate(playlist, playlist.proof_limits)
    )
    label = f" ({playlist.label})" if playlist.label else ""
    return f"#{playlist.rank}{owner}{label}: {figures}, {proof} ({playlist.algorithm})"


def _print_day(day: Day) -> None:
    print_line(f"Day {day.number}: {day.long_date}", "bold")
    print_line(day.summary)
    if day.is_free:
        print_line()
        return

    entries, steps = day.entries, [entry.step for entry in day.entries]
    evidence = _evidence(steps)
    # Most steps of a trip have no edge, and weigh 0 for that reason alone.
    evidence["step weight"] = [weight or None for weight in evidence["step weight"]]
    _print_columns(
        {
            "": [_ROW_NAMES[each.role].format(each.mark) for each in entries],
            "travel": [None, *(f"{each.travel} min" for each in entries[1:])],
            "arrive": [None if each.role == "start" else each.arrives for each in entries],
            "wait": [f"{each.wait} min" if each.wait else None for each in entries],
            "stay": [f"{each.stay} min" if each.is_visit else None for each in entries],
            "leave": [None if each.role == "end" else each.leaves for each in entries],
            "item": [step.item for step in steps],
            "title": [step.title for step in steps],
            **evidence,
        }
    )


def _evidence(steps: Sequence[Step]) -> dict[str, list[Any]]:
    return {
        "step weight": [step.step_weight and float(f"{step.step_weight:.4g}") for step in steps],
        "sessions": [step.support for step in steps],
        "because of": [step.because for step in steps],
    }


def _print_columns(columns: Mapping[str, Sequence[Any]]) -> None:
    filled = {name: cells for name, cells in columns.items() if set(cells) != {None}}
    print_table(list(filled), zip(*filled.values(), strict=True))
    print_line()


def certificate(path: "Playlist | FoundPath", limits: str = "") -> str:
    optimal = f"optimal {limits}".rstrip()
    if path.is_exact:
        return f"proven {optimal}"
    bound = bound_figure(path.bound, 6, is_lower=path.bound < path.score)
    return f"at least {guarantee(path.ratio)} of {optimal}, bound {bound}"
