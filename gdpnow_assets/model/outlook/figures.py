"""The outlook's part of a nowcast's JSON, and its figures as they are shown."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

import pandas as pd

from gdpnow_assets.datatypes.rounding import shown_change
from gdpnow_assets.model.nowcast import Nowcast, one_thread
from gdpnow_assets.model.outlook import wiring

_RATE = "percent at an annual rate"
# The steps behind the JSON's `prices`, in an order that can be run.
_PRICES = {"pce": wiring.PCE_PRICES, "core_pce": wiring.CORE_PCE_PRICES, "gdp": wiring.GDP_PRICES}

# Inflation in the target quarter by each of those measures; None where there is no forecast.
Prices = Mapping[str, float | None]


class Measure(NamedTuple):
    """`field` is the figure's dotted path in the JSON, and `bands` its name in bands.toml if that differs."""

    title: str
    field: str
    unit: str = _RATE
    bands: str | None = None

    def target(self, nowcast: pd.Period) -> pd.Period:
        """The quarter whose first print settles the figure, given the quarter that is being nowcast."""
        ahead = {"next_quarter": 1, "year": 4 - nowcast.quarter}
        return nowcast + ahead.get(self.field.partition(".")[0], 0)


MEASURES = {
    "gdp_prices": Measure("GDP's price index", "prices.gdp"),
    "pce_prices": Measure("PCE prices", "prices.pce"),
    "core_pce_prices": Measure("Core PCE prices", "prices.core_pce"),
    "nominal_gdp": Measure("Nominal GDP", "nominal_gdp"),
    "next_quarter": Measure("Real GDP, next quarter", "next_quarter.gdp", bands="gdp"),
    "q4_over_q4": Measure("Real GDP, Q4 over Q4", "year.q4_over_q4", "percent"),
    "annual_average": Measure("Real GDP, annual average", "year.annual_average", "percent"),
}


class OutlookRow(NamedTuple):
    """`value` is None if there is no forecast, and `bands` is empty until they have been added to the summary."""

    measure: str
    title: str
    period: str
    value: float | None
    unit: str
    bands: Mapping[str, list[float]]


def outlook_summary(values: Mapping[str, Any]) -> dict[str, Any]:
    """The outlook's fields, from the results of its steps."""
    next_quarter, year = values[wiring.NEXT_QUARTER], asdict(values[wiring.YEAR])
    notes = (note for key in (*_PRICES.values(), wiring.YEAR) for note in values[key].fallbacks)
    return {
        "prices": {name: values[key].inflation for name, key in _PRICES.items()},
        "nominal_gdp": values[wiring.NOMINAL_GDP].growth,
        "next_quarter": {"quarter": next_quarter.quarter, "gdp": next_quarter.gdp},
        "year": {name: year[name] for name in ("year", "q4_over_q4", "annual_average", "quarters")},
        "outlook_fallbacks": list(dict.fromkeys(notes)),
    }


def outlook_rows(summary: Mapping[str, Any]) -> list[OutlookRow]:
    """A row for each figure. A nowcast that an older release stored has none."""
    if "prices" not in summary:
        return []
    periods = {"next_quarter": summary["next_quarter"]["quarter"], "year": str(summary["year"]["year"])}
    rows = []
    for name, measure in MEASURES.items():
        section, _, field = measure.field.partition(".")
        value = summary[section][field] if field else summary[section]
        bands = summary.get("outlook_bands", {}).get(name) or {}
        rows.append(
            OutlookRow(name, measure.title, periods.get(section, summary["quarter"]), value, measure.unit, bands)
        )
    return rows


def outlook_notes(summary: Mapping[str, Any]) -> list[str]:
    """The sentences that belong under the rows."""
    quarters = summary["year"]["quarters"] if "year" in summary else {}
    later = [quarter for quarter, growth in quarters.items() if growth["source"] == "quarterly_bvar"]
    notes = [f"The year takes {' and '.join(later)} from the quarterly BVAR."] if later else []
    return notes + [f"{note}." for note in summary.get("outlook_fallbacks", ())]


def prices_of(nowcast: Nowcast) -> Prices:
    """The JSON's `prices` alone, which take a few milliseconds, for any finished nowcast."""
    values = dict(nowcast.values)
    with one_thread():
        for key in _PRICES.values():
            values[key] = wiring.outlook_graph().steps[key].run(values)
    return {name: values[key].inflation for name, key in _PRICES.items()}


def price_changes(before: Prices, after: Prices) -> Prices:
    pairs = {name: (before[name], after[name]) for name in after}
    return {name: None if old is None or new is None else new - old for name, (old, new) in pairs.items()}


def price_moves(prices: Prices, changes: Prices, *, unmoved: bool = False) -> str:
    """Such as "Core PCE prices +0.12 to 2.31%". Those that stay as they were are listed only with `unmoved`."""
    moves = []
    for name, change in changes.items():
        if change is not None and (value := prices[name]) is not None:
            shown = shown_change(value - change, value)
            moves += [f"{MEASURES[f'{name}_prices'].title} {shown:+z.2f} to {value:z.2f}%"] * bool(shown or unmoved)
    return ", ".join(moves)
