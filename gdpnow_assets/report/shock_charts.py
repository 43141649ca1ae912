"""The figures of Krane (2006), drawn from the JSON of a study. They are numbered as in the paper."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gdpnow_assets.report.drawing import BLUE, GREEN, MUTED, ORANGE, RULE, PanelChart, Swatch
from gdpnow_assets.runtime.writing import write_whole
from gdpnow_assets.shocks.specification import MODEL_TITLES, RECESSIONS, STUDY_VERSION

Study = dict[str, Any]

_KINDS = ("transitory", "permanent")
_BAND = "#d3e2ef"
_RECESSION = Swatch("NBER recession", RULE, "box")
# The table, column and title of the news that each part of Figure 4 sets beside the shocks.
_NEWS = {"4a": ("forecast_errors", "lagged_error", "last forecast error"), "4b": ("cfnai", "cfnai_0", "last CFNAI-MA3")}
_RIVALS = {
    "5a": ("univariate", {"beveridge_nelson": ORANGE, "unobserved_components": GREEN}),
    "5b": ("multivariate", {"blanchard_quah": ORANGE, "campbell_krane": GREEN}),
}


def study_charts(study: Study) -> dict[str, PanelChart]:
    """Every figure that the study has the data for, by its number. A study of an earlier version has only 3."""
    if study.get("version") != STUDY_VERSION:
        return {"3": _responses_chart(study)}
    charts = {"1": _forecasts_chart(study), "3": _responses_chart(study)}
    if study.get("forecast_errors") or not study.get("cfnai"):
        charts["4a"] = _shocks_chart(study, "4a")
    if study.get("cfnai"):
        charts["4b"] = _shocks_chart(study, "4b")
    fitted = {row["model"] for row in study["comparison_responses"]}
    for number, (family, colors) in _RIVALS.items():
        if models := {model: color for model, color in colors.items() if model in fitted}:
            charts[number] = _rivals_chart(study, number, family, models)
    return charts


def save_charts(study: Study, folder: Path) -> list[Path]:
    """Write each figure as PNG and as SVG, and return the paths."""
    paths = []
    for number, chart in study_charts(study).items():
        for file_format, content in chart.chart().files(study["source"]).items():
            paths.append(folder / f"figure-{number}.{file_format}")
            write_whole(paths[-1], content)
    return paths


def _forecasts_chart(study: Study) -> PanelChart:
    actual, long_run = _by_date(study, "actual", "growth"), _by_date(study, "surveys", "long_run")

    def paint(horizon: int, against_long_run: bool, axes: Axes) -> None:
        """The time axis is the half-year that is forecast."""
        forecast = _by_date(study, "forecasts", "growth", horizon=horizon)
        if against_long_run:
            axes.plot(long_run.index + horizon / 2, long_run, "o", color=GREEN, ms=3)
        else:
            axes.plot(actual.loc[: long_run.index[-1] + 1], color=ORANGE, lw=1.1)
        axes.plot(forecast.index + horizon / 2, forecast, color=BLUE, lw=1.8)
        _time_axis(axes, long_run.index[0], long_run.index[-1] + 1)

    titles = ("Forecast of the current half-year", "Forecast made half a year earlier", "Forecast made a year earlier")
    panels = {title: partial(paint, horizon, False) for horizon, title in enumerate(titles)}
    legend = [Swatch("Forecast", BLUE)]
    if actual.count():
        count = sum(not row["as_published"] for row in study["actual"])
        revised = f", or as revised for {count} half-years with no vintage" if count else ""
        legend.append(Swatch(f"Outcome as then published{revised}", ORANGE))
    if long_run.count():
        panels["Forecast made a year earlier, and the long run"] = partial(paint, 2, True)
        legend.append(Swatch("Long-run growth expected at the time", GREEN, "dot"))
    title = "Figure 1. Forecasts of GDP growth, dated by the half-year that they predict"
    return PanelChart(title, "Percent, annual rate", panels, (*legend, _RECESSION), columns=2)


def _responses_chart(study: Study) -> PanelChart:
    second_peak = pd.DataFrame([row for row in study.get("peaks", []) if row["peak"] == 2])

    def paint(kind: str, axes: Axes) -> None:
        response = _response(study, kind)
        axes.fill_between(response.index, response["low"], response["high"], color=_BAND, lw=0)
        axes.plot(response["estimate"], "o-", color=BLUE, lw=2, ms=4)
        if not second_peak.empty:
            axes.plot(second_peak["horizon"], second_peak[kind], color=ORANGE, lw=1.4)
        _horizon_axis(axes)

    legend = [Swatch("Estimate", BLUE), Swatch("The bootstrap's 95% interval", _BAND, "box")]
    if not second_peak.empty:
        legend.append(Swatch("At the likelihood's second peak", ORANGE))
    return _by_kind_of_shock("Figure 3. How far forecasters revise GDP after a typical shock", paint, legend)


def _shocks_chart(study: Study, number: str) -> PanelChart:
    news_table, news_column, news_title = _NEWS[number]
    news = _by_date(study, news_table, news_column)

    def paint(column: str, axes: Axes) -> None:
        shocks = _by_date(study, "shocks", column)
        # The two shocks to the level share a scale. Those to trend growth are far smaller.
        alike = [column] if column == "trend" else _KINDS
        edges = np.append(shocks.index - 0.25, shocks.index[-1] + 0.25)
        axes.stairs(shocks.fillna(0), edges, fill=True, color=BLUE)
        _center_on_zero(axes, [row[name] for row in study["shocks"] for name in alike])
        if news.count():
            right = axes.twinx()
            right.plot(news, color=ORANGE, lw=1.1)
            right.grid(False)
            right.tick_params(right=False, labelcolor=ORANGE)
            axes.tick_params(left=False)
            _center_on_zero(right, news.tolist())
        _time_axis(axes, shocks.index[0], shocks.index[-1])

    titles = {"transitory": "Transitory shock", "permanent": "Permanent shock to the level"}
    if study["long_run_revisions"]:
        titles["trend"] = "Shock to long-run growth"
    title, legend = f"Figure {number}. The shocks that forecasters perceived", [Swatch("Shock", BLUE, "box")]
    if news.count():
        count = sum(not row["real_time"] for row in study[news_table])
        revised = f", from revised data for {count} of {news.count()}" if count else ""
        title += f", and the {news_title}"
        legend.append(Swatch(f"Right scale: the {news_title} at each survey{revised}", ORANGE))
    panels = {heading: partial(paint, column) for column, heading in titles.items()}
    return PanelChart(title, "Percentage points of growth, annual rate", panels, (*legend, _RECESSION), columns=1)


def _rivals_chart(study: Study, number: str, family: str, colors: dict[str, str]) -> PanelChart:
    table = pd.DataFrame(study["comparison_responses"]).query("not with_cfnai").set_index(["model", "horizon"])

    def paint(kind: str, axes: Axes) -> None:
        survey = _response(study, kind)
        low, high = (survey["estimate"] + side * 2 * survey["standard_error"] for side in (-1, 1))
        axes.fill_between(survey.index, low, high, color=_BAND, lw=0)
        axes.plot(survey["estimate"], "o-", color=BLUE, lw=2, ms=4)
        for model, color in colors.items():
            axes.plot(table.loc[model, kind], color=color, lw=1.6)
        _horizon_axis(axes)

    legend = [Swatch(MODEL_TITLES["survey"], BLUE), Swatch("Two standard errors either side", _BAND, "box")]
    legend += [Swatch(MODEL_TITLES[model], color) for model, color in colors.items()]
    return _by_kind_of_shock(f"Figure {number}. Responses of the survey and of {family} models", paint, legend)


def _by_kind_of_shock(title: str, paint: Callable[[str, Axes], None], legend: Sequence[Swatch]) -> PanelChart:
    panels = {f"{kind.capitalize()} shock of one standard deviation": partial(paint, kind) for kind in _KINDS}
    return PanelChart(title, "Revision to the level of GDP, percent", panels, tuple(legend), columns=2, share_y=True)


def _response(study: Study, kind: str) -> pd.DataFrame:
    return pd.DataFrame(study["responses"]).set_index(["response", "horizon"]).astype(float).loc[f"scaled_{kind}"]


def _by_date(study: Study, table: str, column: str, horizon: int | None = None) -> pd.Series:
    """A column by the middle of each half-year, as a fraction of a year. A gap is NaN, which breaks a line."""
    rows = [row for row in study.get(table, []) if row.get("horizon") == horizon]
    middles = [int(row["half_year"][:4]) + int(row["half_year"][-1]) / 2 - 0.25 for row in rows]
    values = pd.Series([row[column] for row in rows], np.array(middles), dtype=float)
    return values.reindex(np.arange(min(middles), max(middles) + 0.25, 0.5)) if rows else values


def _time_axis(axes: Axes, first: float, last: float) -> None:
    for peak, trough in RECESSIONS:
        axes.axvspan(peak.year + peak.month / 12, trough.year + trough.month / 12, color=RULE, lw=0, zorder=0)
    axes.set_xlim(first - 0.5, last + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def _horizon_axis(axes: Axes) -> None:
    axes.axhline(0, color=MUTED, lw=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("Half-years after the shock")


def _center_on_zero(axes: Axes, values: Sequence[float]) -> None:
    limit = 1.1 * np.nanmax(np.abs(values)) or 1
    axes.set_ylim(-limit, limit)
    axes.axhline(0, color=MUTED, lw=0.6)
