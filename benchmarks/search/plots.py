"""Line charts, a panel for each graph, as SVG files that change only when the data does."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

Lines = dict[str, list[tuple[float, float]]]

# A solver keeps its colour and marker in every plot. The colours are Okabe and Ito's.
_STYLES = {
    "auto": ("#000000", "o"),
    "heavypath": ("#0072B2", "s"),
    "heuristic": ("#0072B2", "s"),
    "heavypath-eager": ("#56B4E9", "D"),
    "heavypath-plain": ("#009E73", "^"),
    "rank-join": ("#D55E00", "v"),
    "dp": ("#CC79A7", "P"),
    "dfs": ("#999999", "x"),
    "greedy": ("#E69F00", "*"),
}
_MAX_MARKED_POINTS = 20


@dataclass(frozen=True)
class Plot:
    """`panels` maps each panel's title to its lines, which are named by solver."""

    name: str
    x_label: str
    y_label: str
    panels: dict[str, Lines]
    log_x: bool = False
    y_axis: Literal["log", "ratio", "steps"] = "log"

    def save(self, folder: Path) -> str:
        """Write the SVG file, and return the Markdown that shows it."""
        figure = Figure(figsize=(max(5, 2.8 * len(self.panels)), 3.3), layout="constrained")
        legend: dict[str, Artist] = {}
        for index, (title, lines) in enumerate(self.panels.items(), start=1):
            axes = figure.add_subplot(1, len(self.panels), index, title=title)
            self._draw(axes, lines)
            legend |= {str(line.get_label()): line for line in axes.lines}
        figure.axes[0].set_ylabel(self.y_label)
        figure.legend(
            list(legend.values()), list(legend), loc="outside lower center", ncols=7, frameon=False
        )
        with matplotlib.rc_context({"svg.hashsalt": self.name, "svg.fonttype": "none"}):
            figure.savefig(folder / f"{self.name}.svg", metadata={"Date": None, "Creator": None})
        return f"![{self.y_label} against {self.x_label}]({self.name}.svg)"

    def _draw(self, axes: Axes, lines: Lines) -> None:
        for solver, points in lines.items():
            if points:
                colour, marker = _STYLES[solver]
                marker = marker if len(points) <= _MAX_MARKED_POINTS else ""
                xs, ys = zip(*points, strict=True)
                style = "steps-post" if self.y_axis == "steps" else "default"
                axes.plot(xs, ys, label=solver, color=colour, marker=marker, ms=4, drawstyle=style)
        if self.log_x and axes.lines:
            axes.set_xscale("log")
        else:
            axes.xaxis.set_major_locator(MaxNLocator(nbins=5, integer=True))
        if self.y_axis == "log" and axes.lines:
            axes.set_yscale("log")
            low, high = axes.get_ylim()
            axes.set_ylim(min(low, high / 20), high)  # So that a power of ten is in view.
            axes.yaxis.set_minor_formatter(NullFormatter())
        elif self.y_axis == "ratio":
            axes.set_ylim(-0.03, 1.03)
        axes.set_xlabel(self.x_label)
        axes.grid(color="#E5E5E5")
        axes.spines[["top", "right"]].set_visible(False)
