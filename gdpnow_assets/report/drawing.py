"""A chart as inline SVG, drawn once for a desktop screen and once for a phone, so that its text is legible on both."""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

INK, MUTED, RULE = "#1b2733", "#5a6673", "#dfe3e8"
BLUE, ORANGE, GREEN = "#14568c", "#c8641b", "#00775a"

_SVG_DPI = 72
_INCHES = {"wide": (9.6, 3.5), "narrow": (3.9, 3.1)}
_STYLE: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 10,
    "svg.fonttype": "none",
    "text.color": INK,
    "axes.edgecolor": RULE,
    "axes.labelcolor": MUTED,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.spines.left": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlecolor": MUTED,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "grid.color": RULE,
    "xtick.color": RULE,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "ytick.left": False,
}

# Draws a chart on the axes. The flag says whether this is the narrow drawing, for a phone.
Painter = Callable[[Axes, bool], None]


@dataclass(frozen=True)
class Swatch:
    """One entry of a legend. Legends are HTML, so that they wrap. `shape` is a class of the style sheet."""

    label: str
    color: str
    shape: str = "line"


@dataclass(frozen=True)
class Chart:
    description: str
    drawings: dict[str, Markup]
    legend: tuple[Swatch, ...]


def draw(description: str, units: str, painter: Painter, *legend: Swatch) -> Chart:
    """`units` heads the chart, so that it stays with a copy of the picture."""
    drawings = {}
    for size, inches in _INCHES.items():
        # The salt keeps the ids of clip paths apart between drawings, and the same from run to run.
        with matplotlib.rc_context(_STYLE | {"svg.hashsalt": description + size}):
            figure = FigureCanvasSVG(Figure(figsize=inches, dpi=_SVG_DPI)).figure
            axes = figure.add_subplot(title=units)
            painter(axes, size == "narrow")
            ConstrainedLayoutEngine().execute(figure)  # left to `savefig`, it is done twice
            text = io.StringIO()
            figure.savefig(text, format="svg", transparent=True)
        drawings[size] = Markup(_inline(text.getvalue()))
    return Chart(description, drawings, legend)


def _inline(document: str) -> str:
    """The SVG without its prolog, namespaces and group ids, which would be repeated on a page."""
    svg = document[document.index("<svg") :]
    svg = re.sub(r'<metadata>.*?</metadata>| xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"', "", svg, flags=re.S)
    return re.sub(r"\s+", " ", svg)
