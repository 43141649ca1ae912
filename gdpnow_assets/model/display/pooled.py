"""Descriptions of the top-down model's steps and the pool's."""

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.model.display.components import figure_rows
from gdpnow_assets.model.display.rows import Describers, Description, Row, StepView, counted, growth_phrase
from gdpnow_assets.model.pooling.components import ComponentErrors, Pooled
from gdpnow_assets.model.pooling.naive import Naive
from gdpnow_assets.model.pooling.panel import Panel
from gdpnow_assets.model.pooling.top_down import TopDown
from gdpnow_assets.model.pooling.weights import Weights

_TERMS = {
    "long_run_growth": "Long-run growth",
    "cycle": "Common cycle",
    "parts": "Own movements of GDP's parts",
    "season": "Residual seasonality",
}
_ERROR = units.Unit("root mean square error, points of GDP growth", decimals=2)


def _panel(panel: Panel, view: StepView) -> Description:
    if panel.lacks:
        return Description(f"Not built: it needs {panel.lacks}.")
    newest = max(series.last for series in panel.series.values())
    return Description(f"Holds GDP through {panel.gdp.last} and {len(panel.series)} monthly series, up to {newest}.")


def _top_down(top_down: TopDown, view: StepView) -> Description:
    if top_down.gdp is None:
        return Description(f"There is no forecast: it needs {top_down.lacks}.")
    return Description(
        f"Real GDP grows {growth_phrase(top_down.gdp, view.quarter)}, from {top_down.series_used} monthly series.",
        [view.forecast(_TERMS[name], points, units.POINTS) for name, points in top_down.terms.items()],
    )


def _naive(naive: Naive, view: StepView) -> Description:
    if naive.gdp is None:
        return Description("There is no forecast: the store has no growth of real GDP.")
    span = f"{naive.growth.first} to {naive.growth.last}"
    return Description(f"Real GDP grows {growth_phrase(naive.gdp, view.quarter)}, its mean from {span}.")


def _weights(weights: Weights, view: StepView) -> Description:
    return Description(
        f"With {counted(weights.days_before, 'day')} to the advance estimate, the bottom-up nowcast has a weight of "
        f"{weights.bottom_up:.2f}, the top-down forecast {weights.top_down:.2f} and the naive rule {weights.naive:.2f}."
    )


def _component_errors(errors: ComponentErrors, view: StepView) -> Description:
    titles, rows = load_catalog().titles, []
    for name, error in errors.rmse.items():
        rows.append(Row(titles[name], "", error, _ERROR, "estimate"))
        rows.append(Row(titles[name], "", 100 * errors.shares[name], units.SHARE, "estimate"))
    largest = titles[max(errors.shares, key=errors.shares.__getitem__)]
    return Description(f"{largest} had the largest share in GDP's error in past quarters with today's gaps.", rows)


def _pooled(pooled: Pooled, view: StepView) -> Description:
    sentence = f"Real GDP grows {growth_phrase(pooled.gdp, view.quarter)}."
    return Description(sentence, figure_rows(pooled.components, view))


DESCRIBERS: Describers = {
    Panel: _panel,
    TopDown: _top_down,
    Naive: _naive,
    Weights: _weights,
    ComponentErrors: _component_errors,
    Pooled: _pooled,
}
