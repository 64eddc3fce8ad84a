"""Playlists for the terminal."""

from typing import TYPE_CHECKING

from recommender.cli.output import print_line, print_table
from recommender.formats.figures import bound_figure, guarantee
from recommender.formats.playlist import Playlist

if TYPE_CHECKING:  # It loads NumPy, which `--help` does without.
    from recommender.paths.found import FoundPath


def print_playlist(playlist: Playlist) -> None:
    owner = playlist.owner and f" for {playlist.owner}"
    score = "" if playlist.score == playlist.weight else f", score {playlist.score:.6g}"
    score += " per step" * bool(score and playlist.is_per_step)
    proof = (
        "no proof"
        if playlist.proof_scope == "none"
        else certificate(playlist, playlist.proof_limits)
    )
    label = f" ({playlist.label})" if playlist.label else ""
    heading = f"#{playlist.rank}{owner}{label}: weight {playlist.weight:.6g}{score}, {proof}"
    print_line(f"{heading} ({playlist.algorithm})", "bold")

    steps = playlist.steps
    columns = {
        "": list(range(1, len(steps) + 1)),
        "item": [step.item for step in steps],
        "title": [step.title for step in steps],
        "artist": [step.text("artist") for step in steps],
        "step weight": [step.step_weight and float(f"{step.step_weight:.4g}") for step in steps],
        "sessions": [step.support for step in steps],
        "because of": [step.because for step in steps],
    }
    filled = {name: cells for name, cells in columns.items() if cells != [None] * len(steps)}
    print_table(list(filled), zip(*filled.values(), strict=True))
    print_line()


def certificate(path: "Playlist | FoundPath", limits: str = "") -> str:
    optimal = f"optimal {limits}".rstrip()
    if path.is_exact:
        return f"proven {optimal}"
    bound = bound_figure(path.bound, 6, is_lower=path.bound < path.score)
    return f"at least {guarantee(path.ratio)} of {optimal}, bound {bound}"
