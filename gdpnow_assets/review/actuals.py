"""BEA's side of a review: one estimate of GDP and its components, with contributions that add up to its growth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.evaluation.component_outcomes import CHAINED
from gdpnow_assets.evaluation.estimates import gdp_estimates
from gdpnow_assets.evaluation.outcomes import LATEST, Outcomes, read_outcomes
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.evaluation.settings import ADVANCE
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History


@dataclass(frozen=True)
class Actual:
    """One quarter in one of BEA's estimates. A component that the store lacks is absent from the mappings.

    Attributes:
        published_on: None for the latest estimate.
        eve: The day before the advance estimate came out.
        remainder: GDP's growth less the sum of the 13 contributions. It has been added to that of inventories.
        advance_gdp: GDP's growth in the advance estimate, if the store has it.
    """

    quarter: str
    against: str
    published_on: date | None
    eve: date
    gdp: float
    growth: Mapping[str, float]
    contributions: Mapping[str, float]
    remainder: float | None
    advance_gdp: float | None


def read_actuals(
    store: Store, history: History, quarters: Sequence[str], against: str | None, known_by: date | None
) -> list[Actual]:
    """Those of the quarters that the store has.

    Without `against`, it is the advance estimate if the store has all of it for every quarter, and else the latest.
    """
    advance = gdp_estimates(store, history.calendar, ADVANCE, known_by or date.max)

    def in_estimate(name: str) -> tuple[Outcomes, list[Actual]]:
        outcomes = read_outcomes(store, history, quarters, name, known_by)
        days = {} if name == LATEST else gdp_estimates(store, history.calendar, name)["published_on"]
        return outcomes, [
            _actual(outcomes, quarter, days.get(quarter), eve_of(history, quarter, advance))
            for quarter in outcomes.growth.index
        ]

    if against is None and advance.index.isin(quarters).any():
        outcomes, actuals = in_estimate(ADVANCE)
        if sum(actual.remainder is not None for actual in actuals) == len(outcomes.latest):
            return actuals
    return in_estimate(against or LATEST)[1]


def eve_of(history: History, quarter: str, advance: pd.DataFrame) -> date:
    """The day before a quarter's advance estimate, given the table of those estimates.

    A true vintage can show that it came out before the calendar's day. A later vintage may only be a late fetch.
    """
    released = min(advance_day(history.calendar, quarter), advance["published_on"].get(quarter, date.max))
    return released - timedelta(1)


def _actual(outcomes: Outcomes, quarter: str, published_on: date | None, eve: date) -> Actual:
    rows = outcomes.components[outcomes.components["quarter"] == quarter].set_index("component")
    contributions = rows.loc[rows["source"] != CHAINED, "contribution"].dropna().to_dict()
    gdp, names, remainder = float(outcomes.growth[quarter]), load_catalog().components, None
    if names.keys() <= contributions.keys():
        # BEA chains far more lines than these 13, and the price of inventory investment is only approximated.
        remainder = gdp - sum(contributions[name] for name in names)
        contributions[INVENTORIES] += remainder
    growth, advance_gdp = rows["growth"].dropna().to_dict(), outcomes.advance.to_dict().get(quarter)
    return Actual(quarter, outcomes.against, published_on, eve, gdp, growth, contributions, remainder, advance_gdp)
