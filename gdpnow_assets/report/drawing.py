"""A chart as inline SVG for a desktop screen and for a phone, so that its text is legible on both, and as files."""

import io
import math
import re
import textwrap
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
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
BLUE, ORANGE, GREEN, PURPLE = "#14568c", "#c8641b", "#00775a", "#7b3294"

_SVG_DPI, _PNG_DPI = 72, 150
_SOURCE_CHARACTERS = 120  # in a line under the title of a file
_INCHES = {"wide": (9.6, 3.2), "narrow": (3.9, 3.1)}
_PANEL_INCHES = 2.1
# How a file's legend draws each shape of `Swatch`.
_HANDLES: dict[str, dict[str, Any]] = {
    "line": {"lw": 2},
    "box": {"lw": 8, "solid_capstyle": "butt"},
    "dot": {"lw": 0, "marker": "o", "ms": 5},
    "dashes": {"lw": 1.4, "ls": "--"},
}
_STYLE: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 10,
    "svg.fonttype": "none",
    "text.color": INK,
    "text.parse_math": False,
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
    """`paint` draws on a figure, and its flag says whether this is the narrow drawing, for a phone."""

    title: str
    units: str
    paint: Callable[[Figure, bool], None]
    legend: tuple[Swatch, ...]

    def drawings(self) -> dict[str, Markup]:
        """The inline SVG of each size, headed by the units. The page supplies the title and the legend."""
        drawings = {}
        for size in _INCHES:
            with self._style(size):
                figure = self._figure(size)
                figure.suptitle(self.units, x=0.01, ha="left", size=10, color=MUTED)
                ConstrainedLayoutEngine().execute(figure)  # left to `savefig`, it is done twice
                text = io.StringIO()
                figure.savefig(text, format="svg", transparent=True)
            drawings[size] = Markup(_inline(text.getvalue()))
        return drawings

    def files(self, source: str) -> dict[str, bytes]:
        """A PNG and an SVG file that stand alone, with the title, the units, the source and the legend."""
        with self._style("file"):
            figure = self._figure("wide")
            figure.set_figheight(figure.get_figheight() + 1)
            caption = textwrap.fill(f"{self.units}. {source}", _SOURCE_CHARACTERS)
            figure.suptitle(f"{self.title}\n{caption}", x=0.01, ha="left", size=10, color=INK)
            handles = [
                Line2D([], [], color=swatch.color, label=swatch.label, **_HANDLES[swatch.shape])
                for swatch in self.legend
            ]
            figure.legend(handles=handles, loc="outside lower left", ncols=3, frameon=False, fontsize=9)
            ConstrainedLayoutEngine().execute(figure)
            png, svg = io.BytesIO(), io.BytesIO()
            figure.savefig(png, format="png", dpi=_PNG_DPI)
            figure.savefig(svg, format="svg", metadata={"Date": None})
        return {"png": png.getvalue(), "svg": svg.getvalue()}

    def _style(self, use: str) -> AbstractContextManager[None]:
        # The salt keeps the ids of clip paths apart between drawings, and the same from run to run.
        return matplotlib.rc_context(_STYLE | {"svg.hashsalt": self.title + use})

    def _figure(self, size: str) -> Figure:
        figure = FigureCanvasSVG(Figure(figsize=_INCHES[size], dpi=_SVG_DPI)).figure
        self.paint(figure, size == "narrow")
        return figure


@dataclass(frozen=True)
class PanelChart:
    """A chart of several panels. On a phone, the panels are stacked.

    Attributes:
        panels: Each panel's title, and the function that draws it.
    """

    title: str
    units: str
    panels: Mapping[str, Callable[[Axes], None]]
    legend: tuple[Swatch, ...]
    columns: int
    share_y: bool = False

    def chart(self) -> Chart:
        return Chart(self.title, self.units, self._paint, self.legend)

    def _paint(self, figure: Figure, narrow: bool) -> None:
        columns = 1 if narrow else self.columns
        rows = math.ceil(len(self.panels) / columns)
        figure.set_figheight(max(figure.get_figheight(), rows * _PANEL_INCHES))
        for position, (title, paint) in enumerate(self.panels.items(), start=1):
            shared = figure.axes[0] if self.share_y and figure.axes else None
            axes = figure.add_subplot(rows, columns, position, sharey=shared)
            axes.set_title(title, color=INK)
            paint(axes)


def single_chart(title: str, units: str, painter: Painter, *legend: Swatch) -> Chart:
    return Chart(title, units, lambda figure, narrow: painter(figure.add_subplot(), narrow), legend)


def _inline(document: str) -> str:
    """The SVG without its prolog, namespaces and group ids, which would be repeated on a page."""
    svg = document[document.index("<svg") :]
    svg = re.sub(r'<metadata>.*?</metadata>| xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"', "", svg, flags=re.S)
    return re.sub(r"\s+", " ", svg)
