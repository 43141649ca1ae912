"""The units in which figures are shown. Those of the raw series and indicators are in units.toml."""

import functools
from fnmatch import fnmatchcase
from typing import Literal, NamedTuple

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.runtime.additions import per_catalog
from gdpnow_assets.runtime.settings import read_settings


class Unit(NamedTuple):
    """
    Attributes:
        change: How a move from one period to the next is usually quoted.
        decimals: How many to show. Default: enough for about four digits.
    """

    label: str
    change: Literal["percent", "difference", "none"] = "none"
    decimals: int | None = None

    def format(self, value: float) -> str:
        return f"{value:z,.{self.sized_for(value).decimals}f}"

    def sized_for(self, value: float) -> "Unit":
        """The unit with its decimals fixed, so that figures like this one line up."""
        by_size = sum(abs(value) < limit for limit in (1000, 100, 1))
        return self._replace(decimals=by_size) if self.decimals is None else self


GROWTH = Unit("percent change, annual rate", decimals=1)
PERCENT_CHANGE = Unit("percent change", decimals=2)
POINTS = Unit("points of GDP growth", decimals=2)
SHARE = Unit("share, percent", decimals=1)
WEIGHT = Unit("weight", decimals=2)
COEFFICIENT = Unit("coefficient", decimals=2)
REAL_BILLIONS = Unit("billions of chained dollars, annual rate", decimals=1)
ARBITRARY_SCALE = Unit("arbitrary scale", "percent")
AS_SUPPLIED = Unit("as supplied")


@functools.cache
def unit_of_series(series: Series) -> Unit:
    """A series that units.toml does not list is in whatever unit it was supplied."""
    if series.own_units:
        return Unit(series.own_units, "difference" if series.signed else "percent")
    name = f"Q.{series.series_id}" if series.frequency == "Q" else series.series_id
    return _find(name, "series", series.units) or AS_SUPPLIED


@per_catalog
def unit_of_formula(name: str, formula: Formula, *, as_declared: bool = True) -> Unit:
    """The unit of an indicator or price that is built by a formula.

    Args:
        as_declared: Whether that is its own formula, and its inputs were built by theirs.
    """
    catalog, first = load_catalog(), next(iter(formula))
    if first.raw and str(formula) == str(first):
        unit = unit_of_series(catalog.series[first.raw])
    elif name in catalog.added.indicators:
        unit = ARBITRARY_SCALE
    else:
        unit = _find(name, "always") or (_find(name, "indicators") if as_declared else None) or ARBITRARY_SCALE
    if unit in (ARBITRARY_SCALE, AS_SUPPLIED):
        grows = (catalog.prices.get(name) or catalog.indicators[name]).transform == "log_difference"
        return unit._replace(change="percent" if grows else "none")
    return unit


def _find(name: str, field: str, scale: str | None = None) -> Unit | None:
    for entry in read_settings("catalog/units")["units"]:
        if any(fnmatchcase(name, pattern) for pattern in entry.get(field, ())):
            label = entry["label"].format(scale=scale or "millions")
            return Unit(label, entry.get("change", "percent"))
    return None
