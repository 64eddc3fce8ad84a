"""The histograms of a graph's weights and degrees."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator

from recommender.formats.figures import compact
from recommender.formats.report.bins import Histogram, degree_histogram
from recommender.formats.report.contents import GraphShape
from recommender.formats.report.drawing import ACCENT, MUTED, RULE, WARM, canvas, inline_svg

_HEIGHT = 200
_MARGINS = (14, 10, 32, 34)
_STEEP = 1_000  # the tallest bar over the shortest, from which counts go on a logarithmic axis


def weight_chart(graph: GraphShape, marked: Sequence[float]) -> Markup:
    """`marked` weights get a tick below the bars."""
    weights = graph.weights
    histogram = Histogram(weights.bin_edges, list(graph.weight_counts[1:]), weights.is_logarithmic)
    with canvas(_HEIGHT, _MARGINS) as axes:
        _draw(axes, histogram, whole=False)
        ticks = np.array(sorted({weight for weight in marked if weight >= histogram.edges[0]}))
        places = np.log10(ticks) if histogram.is_logarithmic else ticks
        axes.plot(
            np.repeat(places, 3),
            np.tile([-0.025, -0.075, np.nan], len(places)),
            color=WARM,
            linewidth=1.2,
            transform=axes.get_xaxis_transform(),
        )
        return inline_svg(axes, "Histogram of the edges' weights")


def degree_chart(graph: GraphShape) -> Markup:
    with canvas(_HEIGHT, _MARGINS) as axes:
        _draw(axes, degree_histogram(graph.degree_counts), whole=True)
        return inline_svg(axes, "Histogram of the number of edges at each item")


def _draw(axes: Axes, histogram: Histogram, *, whole: bool) -> None:
    edges = np.log10(histogram.edges) if histogram.is_logarithmic else np.array(histogram.edges)
    counts = np.array(histogram.counts)
    filled = counts > 0
    is_steep = counts.max() > _STEEP * counts[filled].min()
    floor = -0.4 if is_steep else 0  # so that a count of 1 still has a bar
    tops = np.log10(counts[filled]) if is_steep else counts[filled]
    heights = np.maximum(tops - floor, tops.max() / 150)
    centres, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    axes.bar(centres[filled], heights, widths[filled] * 0.8, floor, color=ACCENT, zorder=2)

    axes.set(xlim=(edges[0], edges[-1]), ylim=(floor, tops.max() * 1.04))
    _label(axes.xaxis, is_logarithmic=histogram.is_logarithmic, whole=whole)
    _label(axes.yaxis, is_logarithmic=is_steep, whole=True)
    axes.tick_params(bottom=False, left=False, length=0, labelcolor=MUTED, pad=6)
    axes.tick_params("x", pad=18)
    if logarithmic := [
        name for name, is_so in (("x", histogram.is_logarithmic), ("y", is_steep)) if is_so
    ]:
        note = f"{' and '.join(logarithmic)} on a log scale"
        axes.text(1, 1.03, note, color=MUTED, size=10, ha="right", transform=axes.transAxes)
    axes.grid(axis="y", color=RULE, linewidth=1)
    axes.axhline(floor, color=RULE, linewidth=1, zorder=1)


def _label(axis: Axis, *, is_logarithmic: bool, whole: bool) -> None:
    """A logarithmic axis is a linear one of exponents, which keeps its ticks few and plain."""
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole or is_logarithmic))
    axis.set_major_formatter(
        FuncFormatter(lambda at, _: compact(10.0 ** min(at, 308) if is_logarithmic else at))
    )
