"""The history of nowcasts as a table, under the headings of the Atlanta Fed's tracking archive."""

import json
import math
from collections.abc import Iterator
from datetime import date
from itertools import product
from typing import Any

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.bands import load_bands
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.datatypes.parsing import FIRST_VINTAGE, SpecChoice, check_order, parse_spec, parse_vintage, spec_on
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.evaluation.bands import Bands
from gdpnow_assets.evaluation.estimates import gdp_estimates
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.freshness import Freshness
from gdpnow_assets.health import SHOWN_CONCERNS
from gdpnow_assets.model.additions import additions_note
from gdpnow_assets.model.judgment.wording import shown_views, view_sentence
from gdpnow_assets.model.outlook.figures import outlook_notes, outlook_rows
from gdpnow_assets.operations.nowcasting import NowcastRunner, summarize
from gdpnow_assets.store import Store

VINTAGE, QUARTER, GDP = "Forecast Date", "Quarter being forecasted", "GDP Nowcast"
CONTRIBUTION, BASE_YEAR, OUT_OF_DATE = "Contribution: ", "Base year of chained dollars", "Out of date"
HOUSE, HOUSE_VIEWS, MODEL = "House Nowcast", "House views", "Model"

# In the archive's order, on either side of the nowcast.
_BEFORE_GDP = {
    "pce": "PCE",
    "pce_goods": "PCE Goods",
    "pce_services": "PCE Services",
    "gross_private_domestic_investment": "GPDI",
    "fixed_investment": "Fixed Investment",
    "business_fixed_investment": "Business Fixed Investment",
    "equipment": "Equipment",
    "ipp": "Intellectual Property Products",
    "structures": "Structures",
    "residential": "Residential",
    "government": "Government",
    "federal": "Federal Govt",
    "state_local": "S&L",
    "imports": "Imports",
    "goods_imports": "Goods imports",
    "services_imports": "Services imports",
    "exports": "Exports",
    "goods_exports": "Goods exports",
    "services_exports": "Services exports",
}
_AFTER_GDP = {
    "final_sales": "Final Sales",
    "final_sales_to_domestic_purchasers": "Final Sales to Domestic Purchasers",
    "final_sales_to_private_domestic_purchasers": "Final Sales to Private Domestic Purchasers",
}
_WITHOUT_GROWTH = {"net_exports": "Change in net exports", "inventories": "Change in inventory investment"}
# The archive's headings name 2009 whatever the base year is, and sheets built on it look them up by name.
_LEVELS = {
    ("net_exports", "current"): "Net Exports (current, $Bil 2009)",
    ("net_exports", "previous"): "Net Exports (previous, $Bil 2009)",
    ("net_exports", "change"): "Change in net exports ($Bil 2009)",
    ("inventories", "previous"): "Previous change in private inventories ($Bil 2009)",
    ("inventories", "current"): "Current change in private inventories ($Bil 2009)",
    ("inventories", "change"): "Change in inventory investment ($Bil 2009)",
}
_OUTLOOK = {
    "gdp_prices": "GDP Price Index",
    "pce_prices": "PCE Prices",
    "core_pce_prices": "Core PCE Prices",
    "nominal_gdp": "Nominal GDP",
    "next_quarter": "Next Quarter's GDP",
    "q4_over_q4": "Year's GDP, Q4 over Q4",
    "annual_average": "Year's GDP, annual average",
}
_BLANK = {"growth": math.nan, "contribution": math.nan}


def nowcast_history(
    store: Store,
    first: str | date | None = None,
    last: str | date | None = None,
    spec: str | date | None = None,
    *,
    compute: bool = False,
) -> pd.DataFrame:
    """A row for each materialized nowcast, or with `compute` for each release day of the range.

    Args:
        spec: Without one, every stored specification is there, or today's is computed.
    """
    start, end = (None if day is None else parse_vintage(day) for day in (first, last))
    choice = parse_spec(spec)
    if start and end:
        check_order(start, end)
    history = store.history()
    if not compute:
        summaries = list(_stored(Freshness(store, history), start or FIRST_VINTAGE, end or date.max, choice))
    elif start and end:
        runner = NowcastRunner(history)
        summaries = [summarize(runner.run(day, spec=spec)) for day in history.calendar.release_days(start, end)]
    else:
        raise InputError("computing the history needs its first and last day: give --from and --to")
    if not summaries:
        raise MissingDataError(
            f"there is no release day from {start} to {end}"
            if compute
            else "no such nowcast is materialized. Run `gdpnow backfill`, or add --compute with --from and --to."
        )
    outcomes = gdp_estimates(store, history.calendar)["growth"].to_dict()
    bands = Bands(store, history)
    table = pd.DataFrame([_row(bands.add_to(summary), history.calendar, outcomes) for summary in summaries])
    return table.astype({BASE_YEAR: "Int64"})


def _stored(freshness: Freshness, first: date, last: date, spec: SpecChoice) -> Iterator[dict[str, Any]]:
    rows = freshness.store.nowcasts(first, last)
    for row, is_current in zip(rows.itertuples(), freshness.are_current(rows), strict=True):
        if spec is None or row.spec == load_catalog().spec_date(spec_on(spec, row.vintage)):
            yield json.loads(row.summary) | {"out_of_date": not is_current}


def _row(summary: dict[str, Any], calendar: Calendar, outcomes: dict[str, float]) -> dict[str, Any]:
    day, quarter = date.fromisoformat(summary["vintage"]), pd.Period(summary["quarter"], "Q")
    # A nowcast that was stored without the totals of investment, or without levels, has blanks for them.
    figures = dict.fromkeys(_BEFORE_GDP, _BLANK) | summary["components"] | summary["aggregates"]
    figures |= summary.get("investment", {})
    levels = summary.get("levels") or {}
    published, outcome = advance_day(calendar, quarter), outcomes.get(str(quarter), float("nan"))
    every = _BEFORE_GDP | _WITHOUT_GROWTH | _AFTER_GDP
    return {
        VINTAGE: day,
        QUARTER: quarter.end_time.date(),
        **{heading: figures[name]["growth"] for name, heading in _BEFORE_GDP.items()},
        **{heading: levels[name][end] if levels else math.nan for (name, end), heading in _LEVELS.items()},
        GDP: summary["gdp"],
        **{heading: figures[name]["growth"] for name, heading in _AFTER_GDP.items()},
        "Advance Estimate From BEA": outcome,
        "Publication Date of Advance Estimate": published,
        "Days until advance estimate": (published - day).days,
        "Forecast Error": outcome - summary["gdp"],
        "Data releases": "; ".join(_released(calendar, day)),
        "Data": summary["data"],
        "Specification": summary["spec"],
        "Fallbacks": len(summary["fallbacks"]),
        **{CONTRIBUTION + heading: figures[name]["contribution"] for name, heading in every.items()},
        **_health(summary.get("health")),
        BASE_YEAR: levels.get("base_year"),
        **_pooled(summary.get("pooled")),
        **{
            f"{percent}% band, {end}": value
            for percent, band in summary["bands"].items()
            for end, value in zip(("low", "high"), band, strict=True)
        },
        "Naive Nowcast": summary.get("pooled", {}).get("naive", {}).get("gdp", math.nan),
        "Weight on naive": summary.get("pooled", {}).get("weights", {}).get("naive", math.nan),
        OUT_OF_DATE: summary.get("out_of_date", False),
        HOUSE: summary["house"]["gdp"] if summary.get("house") else math.nan,
        HOUSE_VIEWS: " | ".join(map(view_sentence, shown_views(summary))),
        MODEL: additions_note(summary) or "standard",
        **_outlook(summary),
    }


def _outlook(summary: dict[str, Any]) -> dict[str, Any]:
    """The figures, and then their bands. They are blank where the stored nowcast has no forecast."""
    values = {row.measure: row.value for row in outlook_rows(summary) if row.value is not None}
    columns: dict[str, Any] = {heading: values.get(name, math.nan) for name, heading in _OUTLOOK.items()}
    for (name, heading), percent in product(_OUTLOOK.items(), load_bands().percents):
        low, high = summary["outlook_bands"][name][str(percent)] if name in values else (math.nan, math.nan)
        columns |= {f"{heading}: {percent}% band, low": low, f"{heading}: {percent}% band, high": high}
    return columns | {"Notes on the outlook": " ".join(outlook_notes(summary))}


def _pooled(pooled: dict[str, Any] | None) -> dict[str, float]:
    """Blank for a nowcast that was stored without it."""
    percents = load_bands().percents
    ends = [f"Pooled {percent}% band, {end}" for percent in percents for end in ("low", "high")]
    headings = ["Pooled Nowcast", "Top-down Nowcast", "Weight on top-down", "Chance of growth below zero", *ends]
    if pooled is None:
        return dict.fromkeys(headings, math.nan)
    top_down = math.nan if pooled["top_down"]["gdp"] is None else pooled["top_down"]["gdp"]
    figures = [pooled["gdp"], top_down, pooled["weights"]["top_down"], pooled["chance_below_zero"]]
    figures += [end for percent in percents for end in pooled["bands"][str(percent)]]
    return dict(zip(headings, figures, strict=True))


def _health(health: dict[str, Any] | None) -> dict[str, Any]:
    """Blank for a nowcast that was stored without a grade."""
    if health is None:
        return {"Grade": None, "Points at stake": float("nan"), "Concerns": None}
    concerns = (
        f"{concern['what']}: {concern['points']:.2f} points." for concern in health["concerns"][:SHOWN_CONCERNS]
    )
    return {"Grade": health["grade"], "Points at stake": health["points"], "Concerns": " ".join(concerns)}


def _released(calendar: Calendar, day: date) -> list[str]:
    return [
        release.title
        for name, release in calendar.releases.items()
        if not release.follows and calendar.latest(name, day) == day
    ]
