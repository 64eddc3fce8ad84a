"""A drawing of an itinerary: north up, to scale, with no map beneath it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Circle
from numpy.typing import NDArray

from recommender.formats.report.drawing import ACCENT, CARD, INK, MUTED, WIDTH, canvas, inline_svg

Points = NDArray[np.float64]

_HEIGHT = 220
_PADDING = np.array([28, 34])
_KM_PER_DEGREE = 111.195
_NUMBERED_STOPS = 30
_LABEL_OFFSETS = 13 * np.array([(math.sin(a), math.cos(a)) for a in np.arange(12) * math.pi / 6])


def route_drawing(places: Sequence[tuple[float, float]], marks: Sequence[str] = ()) -> Markup:
    """`places` are (latitude, longitude), in visiting order. `marks` name them, if not 1, 2...

    A route that ends at its first mark has it written once.
    """
    marks = marks or [str(number) for number in range(1, len(places) + 1)]
    kilometres = project(places)
    low, high = kilometres.min(axis=0), kilometres.max(axis=0)
    size = np.array([WIDTH, _HEIGHT])
    points_per_km = float(np.min((size - 2 * _PADDING) / np.maximum(high - low, 0.01)))
    points = (kilometres - (low + high) / 2) * points_per_km + size / 2 + (0, 6)
    is_numbered = len(points) <= _NUMBERED_STOPS

    with canvas(_HEIGHT, (0, 0, 0, 0)) as axes:
        axes.set(xlim=(0, WIDTH), ylim=(0, _HEIGHT))
        axes.set_axis_off()
        axes.plot(*points.T, color=ACCENT, linewidth=2, solid_capstyle="round", zorder=1)
        _dots(axes, points[1:-1] if is_numbered else points[:0], 3.5, CARD)
        _dots(axes, points[[0, -1]], 4.5, ACCENT)
        shown = range(len(points)) if is_numbered else (0, len(points) - 1)
        for mark, (x, y) in _label_places(points, {marks[each]: each for each in shown}).items():
            axes.text(x, y, mark, color=INK, weight="bold", ha="center", va="center")
        _scale_bar(axes, points_per_km)
        return inline_svg(axes, f"The route through {len(points)} stops")


def project(places: Sequence[tuple[float, float]]) -> Points:
    """Kilometres east and north. The scale is true at the middle latitude.

    A route that crosses the date line stays in one piece.
    """
    latitudes, longitudes = np.array(places).T
    shrinking = math.cos(math.radians((latitudes.min() + latitudes.max()) / 2))
    eastings = np.unwrap(longitudes, period=360) * shrinking
    return np.column_stack([eastings * _KM_PER_DEGREE, latitudes * _KM_PER_DEGREE])


def _dots(axes: Axes, points: Points, radius: float, fill: str) -> None:
    circles = [Circle((x, y), radius) for x, y in points]
    axes.add_collection(
        PatchCollection(circles, facecolor=fill, edgecolor=ACCENT, linewidth=2, zorder=2)
    )


def _label_places(points: Points, stops: Mapping[str, int]) -> dict[str, Points]:
    """Each mark goes to the side of its stop that is farthest from the line and the others."""
    taken = np.linspace(points[:-1], points[1:], 24).reshape(-1, 2)
    labels = {}
    for mark, index in stops.items():
        sides = points[index] + _LABEL_OFFSETS
        room = np.linalg.norm(sides[:, None] - taken, axis=2).min(axis=1)
        labels[mark] = sides[room.argmax()]
        taken = np.vstack([taken, labels[mark] + _LABEL_OFFSETS / 3])
    return labels


def _scale_bar(axes: Axes, points_per_km: float) -> None:
    longest = 64 / points_per_km
    decade = 10.0 ** math.floor(math.log10(longest))
    length = max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= longest)
    end = 12 + length * points_per_km
    axes.plot([12, 12, end, end], [15, 11, 11, 15], color=MUTED, linewidth=1)
    label = f"{length:,g} km" if length >= 1 else f"{length * 1000:g} m"
    axes.text(end + 6, 10, label, color=MUTED, size=10)
    axes.text(WIDTH - 12, 10, "N ↑", color=MUTED, size=10, ha="right")
