"""Descriptions of the outlook's steps."""

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.model.display.components import figure_rows
from gdpnow_assets.model.display.rows import (
    Coverage,
    Describers,
    Description,
    Row,
    StepView,
    growth_phrase,
    series_rows,
)
from gdpnow_assets.model.outlook.inflation import GdpInflation, NominalGdp, PcePrices
from gdpnow_assets.model.outlook.year import NextQuarter, Year

_SOURCES = {
    "published": "Published",
    "nowcast": "The nowcast",
    "next_quarter": "The next quarter's forecast",
    "quarterly_bvar": "The quarterly BVAR",
}


def _pce_prices(prices: PcePrices, view: StepView) -> Description:
    if prices.inflation is None:
        return Description("There is no forecast, as the store lacks this price index.")
    coverage = Coverage(prices.values.stop - len(prices.forecast), prices.drivers_stop)
    return Description(
        f"Inflation is {growth_phrase(prices.inflation, view.quarter)}, from the monthly index {prices.series_id}.",
        series_rows("", prices.values, units.Unit("index", "percent", 2), coverage, view.periods),
    )


def _gdp_prices(prices: GdpInflation, view: StepView) -> Description:
    titles = load_catalog().titles
    rows = [view.forecast(titles[name], inflation, view.unit) for name, inflation in prices.by_component.items()]
    return Description(f"Inflation is {growth_phrase(prices.inflation, view.quarter)}.", rows)


def _nominal_gdp(nominal: NominalGdp, view: StepView) -> Description:
    parts = {"Real GDP": view.input("nowcast").gdp, "GDP's price index": view.input("prices").inflation}
    rows = [view.forecast(title, growth, view.unit) for title, growth in parts.items()]
    return Description(f"Nominal GDP grows {growth_phrase(nominal.growth, view.quarter)}.", rows)


def _next_quarter(growth: NextQuarter, view: StepView) -> Description:
    rows = [row._replace(period=growth.quarter) for row in figure_rows(growth.components, view)]
    return Description(f"Real GDP grows {growth_phrase(growth.gdp, growth.quarter)}.", rows)


def _year(year: Year, view: StepView) -> Description:
    rows = [
        Row(
            _SOURCES[part.source], quarter, part.gdp, units.GROWTH, "data" if part.source == "published" else "forecast"
        )
        for quarter, part in year.quarters.items()
    ]
    return Description(
        f"Real GDP grows {year.q4_over_q4:z.1f} percent over the four quarters of {year.year}, and "
        f"{year.annual_average:z.1f} percent on the annual average.",
        rows,
    )


DESCRIBERS: Describers = {
    PcePrices: _pce_prices,
    GdpInflation: _gdp_prices,
    NominalGdp: _nominal_gdp,
    NextQuarter: _next_quarter,
    Year: _year,
}
