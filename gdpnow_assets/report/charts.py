"""The page's charts."""

from datetime import date

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import DayLocator, date2num, num2date
from matplotlib.ticker import MaxNLocator

from gdpnow_assets.evaluation.result import Backtest
from gdpnow_assets.explaining.paragraph import is_pooled
from gdpnow_assets.report.components import printed_contributions
from gdpnow_assets.report.content import LEAST_MOVE, Report
from gdpnow_assets.report.drawing import BLUE, GREEN, INK, MUTED, ORANGE, PURPLE, Chart, Swatch, single_chart
from gdpnow_assets.report.formatting import number, short_day, signed

# Components and aggregates that add up to GDP. The colors are Okabe and Ito's, safe for the color-blind.
_GROUPS = {
    "pce": Swatch("Consumption", "#0072b2", "box"),
    "fixed_investment": Swatch("Fixed investment", "#56b4e9", "box"),
    "government": Swatch("Government", "#009e73", "box"),
    "inventories": Swatch("Inventories", "#e69f00", "box"),
    "net_exports": Swatch("Net exports", "#cc79a7", "box"),
}
_BAND_COLORS = ("#8db4d6", "#d3e2ef")
# So that a short or flat path is not blown up to fill the chart.
_MIN_DAYS_SHOWN, _MIN_POINTS_SHOWN = 14, 1.0


def path_chart(report: Report) -> Chart:
    days, levels = date2num(list(report.path)), [growth.gdp for growth in report.path.values()]
    moved = sorted({news.day for news in report.news if abs(news.impact) >= LEAST_MOVE})
    bands = list(zip(report.summary["bands"].items(), _BAND_COLORS, strict=False))
    has_pool, house = is_pooled(report.summary), report.summary.get("house")

    def paint(axes: Axes, narrow: bool) -> None:
        if has_pool:
            axes.step(days, list(report.pooled.values()), where="post", color=GREEN, lw=1.2, ls="--")
            axes.plot(days[-1], report.summary["pooled"]["gdp"], "o", color=GREEN, ms=4)
        if published := report.atlanta_fed:
            values = list(published.values())
            axes.step([*date2num(list(published)), days[-1]], [*values, values[-1]], where="post", color=ORANGE, lw=1.2)
        for (_, ends), color in reversed(bands):
            axes.plot([days[-1]] * 2, ends, color=color, lw=9, solid_capstyle="butt", zorder=1)
        axes.step(days, levels, where="post", color=BLUE, lw=2.4)
        axes.plot(date2num(moved), [report.path[day].gdp for day in moved], "o", color=BLUE, ms=2.5 if narrow else 4)
        if house:
            axes.plot(days[-1], house["gdp"], "o", color=PURPLE, mec="white", ms=8)
        _label_end(axes, days[-1], levels[-1])
        for position, move in enumerate(report.largest_moves, start=1):
            _mark_move(axes, str(position), move.day, report.path[move.day].gdp, above=move.change > 0)
        axes.update_datalim([(days[-1], levels[-1] + side * _MIN_POINTS_SHOWN / 2) for side in (-1, 1)])
        axes.margins(y=0.14)
        _date_axis(axes, days, narrow)

    legend = [Swatch("This nowcast", BLUE)]
    legend += [Swatch(f"Its {name}% band", color, "box") for (name, _), color in bands]
    legend += [Swatch("Pooled", GREEN, "dashes")] if has_pool else []
    legend += [Swatch("House view", PURPLE, "dot")] if house else []
    legend += [Swatch("Atlanta Fed GDPNow", ORANGE)] if report.atlanta_fed else []
    legend += [Swatch("Largest moves", INK, "dot")] if report.largest_moves else []
    title = f"The nowcast of real GDP growth in {report.nowcast.quarter}, day by day"
    return single_chart(title, f"Percent at an annual rate ({report.summary['data']})", paint, *legend)


def _label_end(axes: Axes, day: float, level: float) -> None:
    axes.plot(day, level, "o", color=BLUE, mec="white", ms=8)
    text = f"{number(level)}%"
    axes.annotate(text, (day, level), (9, 0), textcoords="offset points", va="center", color=BLUE, weight="bold")


def contributions_chart(report: Report) -> Chart:
    # Each day's step is a day wide, so that the last one shows.
    days = date2num(list(report.path))
    edges = np.append(days, days[-1] + 1)
    figures = [{**growth.components, **growth.aggregates} for growth in report.path.values()]
    points = np.array([[day[name].contribution for day in figures] for name in _GROUPS])

    def paint(axes: Axes, narrow: bool) -> None:
        for side in (points.clip(min=0), points.clip(max=0)):
            for top, height, swatch in zip(side.cumsum(axis=0), side, _GROUPS.values(), strict=True):
                low, high = (np.append(ends, ends[-1]) for ends in (top - height, top))
                axes.fill_between(edges, low, high, step="post", color=swatch.color, lw=0, alpha=0.85)
        axes.axhline(0, color=MUTED, lw=0.8)
        axes.stairs(points.sum(axis=0), edges, baseline=None, color=INK, lw=2)
        axes.use_sticky_edges = False
        _date_axis(axes, days, narrow)

    shown = printed_contributions(report.nowcast.growth)
    legend = [Swatch(f"{group.label} {signed(shown[name])}", group.color, "box") for name, group in _GROUPS.items()]
    title = f"Contributions to the nowcast of {report.nowcast.quarter}, day by day"
    units = f"Percentage points ({report.summary['data']})"
    return single_chart(title, units, paint, *legend, Swatch(f"GDP {number(report.summary['gdp'])}%", INK))


def record_chart(record: Backtest) -> Chart:
    scored = record.forecasts.dropna(subset="actual")
    last = scored.sort_values("days_before").drop_duplicates("quarter").sort_values("quarter")
    quarters = pd.PeriodIndex(last["quarter"], freq="Q").asi8

    def paint(axes: Axes, narrow: bool) -> None:
        axes.bar(quarters, last["actual"], width=0.7, color=_BAND_COLORS[0])
        axes.plot(quarters, last["gdp"], "o", color=INK, ms=3 if narrow and len(last) > 20 else 5)
        axes.axhline(0, color=MUTED, lw=0.8)
        axes.use_sticky_edges = False
        axes.xaxis.set_major_locator(MaxNLocator(5 if narrow else 10, integer=True, steps=[1, 2, 4, 8], min_n_ticks=1))
        axes.xaxis.set_major_formatter(lambda ordinal, _: str(pd.Period(ordinal=round(ordinal), freq="Q")))

    legend = Swatch("Outcome", _BAND_COLORS[0], "box"), Swatch("Last nowcast before it", INK, "dot")
    units = f"Percent at an annual rate ({record.data})"
    return single_chart("Each quarter's last nowcast and its outcome", units, paint, *legend)


def _date_axis(axes: Axes, days: np.ndarray, narrow: bool) -> None:
    span = max(days[-1] - days[0], _MIN_DAYS_SHOWN)
    axes.set_xlim(days[0] - 0.03 * span, days[0] + span * (1.2 if narrow else 1.07))
    crowding = span * (2.5 if narrow else 1)
    axes.xaxis.set_major_locator(DayLocator((1,) if crowding > 130 else (1, 15) if crowding > 65 else (1, 8, 15, 22)))
    axes.xaxis.set_major_formatter(lambda day, _: short_day(num2date(day)))


def _mark_move(axes: Axes, label: str, day: date, level: float, *, above: bool) -> None:
    axes.annotate(
        label,
        (date2num(day), level),
        (0, 17 if above else -17),
        textcoords="offset points",
        ha="center",
        va="center",
        color="white",
        size=9,
        weight="bold",
        bbox={"boxstyle": "circle,pad=0.22", "fc": INK, "lw": 0},
        arrowprops={"arrowstyle": "-", "color": MUTED, "lw": 0.8, "shrinkA": 0},
    )
