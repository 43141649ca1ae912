"""A chart as inline SVG, drawn once for a desktop screen and once for a phone, so that its text is legible on both."""

import io
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

INK, MUTED, RULE = "#1b2733", "#5a6673", "#dfe3e8"
BLUE, ORANGE, GREEN = "#14568c", "#c8641b", "#00775a"

_SVG_DPI = 72
_INCHES = {"wide": (9.6, 3.5), "narrow": (3.9, 3.1)}
_PANEL_INCHES = 2.1
# How a file's legend draws each shape of `Swatch`.
_HANDLES: dict[str, dict[str, Any]] = {"line": {"lw": 2}, "box": {"lw": 8}, "dot": {"lw": 0, "marker": "o", "ms": 4}}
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


@dataclass(frozen=True)
class PanelChart:
    """A chart of several panels, for the page or for a file. On a phone, the panels are stacked.

    Attributes:
        panels: Each panel's title, and the function that draws it.
    """

    title: str
    units: str
    panels: Mapping[str, Callable[[Axes], None]]
    legend: tuple[Swatch, ...]
    columns: int
    share_y: bool = False

    def for_page(self) -> Chart:
        return Chart(self.title, _drawings(self.title, self._paint), self.legend)

    def picture(self, file_format: str, source: str) -> bytes:
        """The contents of a file that stands alone, with the title, the source of the data and the legend."""
        with matplotlib.rc_context(_STYLE | {"svg.hashsalt": self.title, "text.parse_math": False}):
            figure = Figure(layout="constrained")
            self._paint(figure, False)
            figure.set_figheight(figure.get_figheight() + 0.9)
            figure.suptitle(f"{self.title}\n{self.units}. {source}", x=0.01, ha="left", size=11, color=INK)
            handles = [
                Line2D([], [], color=swatch.color, label=swatch.label, **_HANDLES[swatch.shape])
                for swatch in self.legend
            ]
            figure.legend(handles=handles, loc="outside lower left", ncols=2, frameon=False, fontsize=9)
            content = io.BytesIO()
            figure.savefig(content, format=file_format, dpi=150)
        return content.getvalue()

    def _paint(self, figure: Figure, narrow: bool) -> None:
        columns = 1 if narrow else self.columns
        rows = math.ceil(len(self.panels) / columns)
        width, height = _INCHES["narrow" if narrow else "wide"]
        figure.set_size_inches(width, max(height, rows * _PANEL_INCHES))
        figure.suptitle(self.units, x=0.01, ha="left", size=10, color=MUTED)
        for position, (title, paint) in enumerate(self.panels.items(), start=1):
            shared = figure.axes[0] if self.share_y and figure.axes else None
            axes = figure.add_subplot(rows, columns, position, sharey=shared)
            axes.set_title(title, color=INK)
            paint(axes)


def draw(description: str, units: str, painter: Painter, *legend: Swatch) -> Chart:
    """`units` heads the chart, so that it stays with a copy of the picture."""
    drawings = _drawings(description, lambda figure, narrow: painter(figure.add_subplot(title=units), narrow))
    return Chart(description, drawings, legend)


def _drawings(description: str, paint: Callable[[Figure, bool], None]) -> dict[str, Markup]:
    drawings = {}
    for size, inches in _INCHES.items():
        # The salt keeps the ids of clip paths apart between drawings, and the same from run to run.
        with matplotlib.rc_context(_STYLE | {"svg.hashsalt": description + size}):
            figure = FigureCanvasSVG(Figure(figsize=inches, dpi=_SVG_DPI)).figure
            paint(figure, size == "narrow")
            ConstrainedLayoutEngine().execute(figure)  # left to `savefig`, it is done twice
            text = io.StringIO()
            figure.savefig(text, format="svg", transparent=True)
        drawings[size] = Markup(_inline(text.getvalue()))
    return drawings


def _inline(document: str) -> str:
    """The SVG without its prolog, namespaces and group ids, which would be repeated on a page."""
    svg = document[document.index("<svg") :]
    svg = re.sub(r'<metadata>.*?</metadata>| xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"', "", svg, flags=re.S)
    return re.sub(r"\s+", " ", svg)
