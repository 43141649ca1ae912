"""Each component's growth and contribution in one of BEA's estimates, from the best source that the store has."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation.estimates import growth_of, prints
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.model.accounts import Accounts
from gdpnow_assets.model.aggregation import aggregate_published
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

# Where a contribution comes from, best first. The last is an approximation.
SOURCES = ACCOUNTS, PRINTED, CHAINED = "accounts", "printed", "chained_dollars"
_COLUMNS = ["quarter", "component", "growth", "contribution", "source"]


def as_of_day(history: History, quarters: list[str], day: date) -> pd.DataFrame:
    """A row for each of the quarters and each component or aggregate, as the accounts stood on a day."""
    return _from_accounts(dict.fromkeys(quarters, _accounts(history.as_of(day))))


def in_estimate(store: Store, history: History, quarters: list[str], name: str, known_by: date) -> pd.DataFrame:
    """The same table as `as_of_day`, from each quarter's advance, second or third estimate, where a source has it."""
    entries, real_gdp = settings().components, load_catalog().headline.real_gdp
    ids = {real_gdp, settings().gdp.level, settings().gdp.growth}
    ids |= {series for entry in entries.values() for series in (entry.contribution, entry.level) if series}
    rows = prints(store, history.calendar, ids, name)
    rows = rows[rows["quarter"].isin(quarters) & (rows["published_on"] <= known_by)].set_index("quarter")
    printed = {series_id: rows[rows["series_id"] == series_id] for series_id in ids}

    vintages = ((quarter, history.as_of(day)) for quarter, day in printed[real_gdp]["published_on"].items())
    accounts = {quarter: _accounts(vintage) for quarter, vintage in vintages if _has_true_accounts(vintage)}
    sources = pd.concat([_from_accounts(accounts), *_from_contributions(printed), *_from_chained_dollars(printed)])
    sources["source"] = sources["source"].where(sources["contribution"].notna())
    return sources.groupby(["quarter", "component"], as_index=False).first()[_COLUMNS]


def _from_accounts(accounts: Mapping[str, Accounts | None]) -> pd.DataFrame:
    """Use the model's own formulas, so that a perfect forecast of the components has no error."""
    rows = []
    for quarter, known in accounts.items():
        ordinal = pd.Period(quarter, "Q").ordinal
        if known and known.real_gdp.start < ordinal < known.real_gdp.stop:
            growth = aggregate_published(load_catalog(), known, ordinal)
            figures = {**growth.components, **growth.aggregates}
            rows += [(quarter, name, figure.growth, figure.contribution, ACCOUNTS) for name, figure in figures.items()]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"growth": float, "contribution": float})


def _from_contributions(printed: Mapping[str, pd.DataFrame]) -> list[pd.DataFrame]:
    return [
        pd.DataFrame({"contribution": printed[entry.contribution]["value"]})
        .assign(component=name, source=PRINTED)
        .reset_index()
        for name, entry in settings().components.items()
    ]


def _from_chained_dollars(printed: Mapping[str, pd.DataFrame]) -> list[pd.DataFrame]:
    """Growth is exact. A contribution is the component's part of GDP's change, though chained dollars do not add."""
    gdp, tables = printed[settings().gdp.level], []
    ratio = gdp["value"] / gdp["before"]
    # GDP's annualized growth over its change, since r^4 - 1 = (r - 1)(1 + r)(1 + r^2).
    points_per_dollar = 100 * (1 + ratio) * (1 + ratio**2) / gdp["before"]
    for name, entry in settings().components.items():
        if entry.level:
            level = printed[entry.level]
            change = entry.sign * (level["value"] - level["before"])
            table = pd.DataFrame({"contribution": change * points_per_dollar.reindex(level.index)})
            table["growth"] = growth_of(level) if entry.has_growth else float("nan")
            tables.append(table.assign(component=name, source=CHAINED).reset_index())
    return tables


def _has_true_accounts(vintage: Vintage) -> bool:
    """Vintages of GDP alone do not make the components' revised copies an early estimate."""
    catalog = load_catalog()
    lines = [
        catalog.headline.real_inventory_change,
        *(entry.line for entry in catalog.components.values() if entry.line),
    ]
    return all(vintage.series[SeriesKey(line, "Q")].known_on for line in lines)


def _accounts(vintage: Vintage) -> Accounts | None:
    try:
        return Model().run_step(keys.ACCOUNTS, vintage)
    except MissingDataError:
        return None
