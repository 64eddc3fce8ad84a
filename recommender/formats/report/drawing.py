"""Matplotlib figures as inline SVG that takes its colours and type from the page.

No user's text is ever drawn, which is why the result may go into the page unescaped.
"""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

WIDTH = 320  # points; the page shows a figure at about one pixel a point, on a phone too

# Placeholder colours. In the SVG, each is replaced by the CSS variable of the same name.
INK, MUTED, RULE, CARD, ACCENT, WARM = (f"#00000{number}" for number in range(1, 7))
_VARIABLES = {
    INK: "ink",
    MUTED: "muted",
    RULE: "rule",
    CARD: "card",
    ACCENT: "accent",
    WARM: "warm",
}

_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "report", "font.size": 11}
_NEEDLESS = re.compile(
    r"<defs>\s*<style.*?</defs>|<metadata>.*?</metadata>"
    r'|(?<=<g) id="[^"]*"|font-family: [^;"]*;? ?| transform="rotate\(-0 [^"]*"',
    re.DOTALL,
)


@contextmanager
def canvas(height: float, margins: tuple[float, float, float, float]) -> Iterator[Axes]:
    """Axes within margins (top, right, bottom, left), whatever the user's matplotlibrc says."""
    top, right, bottom, left = margins
    box = (left / WIDTH, bottom / height, 1 - (left + right) / WIDTH, 1 - (top + bottom) / height)
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(WIDTH / 72, height / 72), dpi=72, frameon=False)
        yield figure.add_axes(box, frameon=False)


def inline_svg(axes: Axes, description: str) -> Markup:
    figure = axes.figure
    assert isinstance(figure, Figure)
    for artist in figure.findobj():
        artist.set_clip_on(False)  # clip paths have ids, which would repeat in the page
    stream = io.StringIO()
    figure.savefig(stream, format="svg")
    body = _NEEDLESS.sub("", re.split(r"<svg[^>]*>", stream.getvalue())[1])
    for colour, name in _VARIABLES.items():
        body = body.replace(colour, f"var(--{name})")
    body = re.sub(r"(\.\d)\d+(?![^<]*</text>)", r"\1", " ".join(body.split()))
    opening = Markup('<svg viewBox="0 0 {:g} {:g}" role="img" aria-label="{}">')
    return opening.format(WIDTH, figure.bbox.height, description) + Markup(body)
