"""Our forecasts beside those that others published, day by day and component by component."""

import pandas as pd

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation.forecaster import FULL_MODEL
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.settings import Publisher, settings
from gdpnow_assets.evaluation.stored_forecasts import ORIGIN_COLUMNS
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.store import Store

COLUMNS = ["forecaster", *ORIGIN_COLUMNS, "measure", "published_on", "theirs", "ours"]


def read_published(store: Store) -> pd.DataFrame:
    """The `forecasts` table, with the day as `published_on` and the quarter as text."""
    rows = store.query("SELECT forecaster, vintage AS published_on, quarter, measure, value FROM forecasts")
    return rows.assign(quarter=pd.PeriodIndex(rows["quarter"], freq="Q").astype(str))


def dates_of(store: Store, forecaster: str) -> list[ForecastOrigin]:
    rows = read_published(store)
    own = rows[(rows["forecaster"] == forecaster) & (rows["measure"] == "gdp")]
    if own.empty:
        others = ", ".join(sorted(set(rows["forecaster"]))) or "none"
        raise MissingDataError(
            f"the store has no forecasts by {forecaster!r} (it has {others}); `gdpnow import` reads their files"
        )
    return list(map(ForecastOrigin, own["published_on"].dt.date, own["quarter"]))


def side_by_side(published: pd.DataFrame, forecasts: pd.DataFrame, components: pd.DataFrame) -> pd.DataFrame:
    """Pair each of our forecasts with each forecaster's newest one of the same quarter, if that is recent."""
    growth = components[components["model"] == FULL_MODEL].pivot(
        index=ORIGIN_COLUMNS, columns="component", values="growth"
    )
    if published.empty or growth.empty:
        return pd.DataFrame(columns=COLUMNS)
    ours = _measures(growth.assign(gdp=forecasts.set_index(ORIGIN_COLUMNS)["gdp"]), "ours")
    ours["day"] = pd.to_datetime(ours["vintage"]).astype(published["published_on"].dtype)
    wide = published.pivot(index=["forecaster", "published_on", "quarter"], columns="measure", values="value")
    pairs = [
        pd.merge_asof(
            ours.sort_values("day"),
            theirs.sort_values("published_on"),
            left_on="day",
            right_on="published_on",
            by=["quarter", "measure"],
            tolerance=pd.Timedelta(days=settings().oldest_published_days),
        )
        for _, theirs in _measures(wide, "theirs").groupby("forecaster")
    ]
    matched = pd.concat(pairs).dropna(subset="theirs").sort_values(["forecaster", *ORIGIN_COLUMNS, "measure"])
    return matched.assign(published_on=matched["published_on"].dt.date)[COLUMNS].reset_index(drop=True)


def unmatched(published: pd.DataFrame, pairs: pd.DataFrame, quarters: pd.Series) -> list[str]:
    """A note for each forecaster who forecast these quarters, but never close enough to one of our days."""
    names = set(published["forecaster"][published["quarter"].isin(quarters)]) - set(pairs["forecaster"])
    days = settings().oldest_published_days
    return [
        f"No forecast by {name} is within {days} days before ours; try --dates-of {name}." for name in sorted(names)
    ]


def caveat(forecaster: str, first_quarter: str, data: str) -> str:
    """A sentence on whether their forecasts and ours were made in real time."""
    publisher = settings().forecasters.get(forecaster, Publisher(title=forecaster))
    theirs = "live"
    if publisher.live_since and first_quarter < publisher.live_since:
        theirs = f"reconstructed before {publisher.live_since} and live since"
    advantage = ", on revised data that they did not have" if data == "pseudo-real-time" else ""
    return f"{publisher.title}: theirs were {theirs}; ours are {data}{advantage}."


def _measures(growth: pd.DataFrame, name: str) -> pd.DataFrame:
    """A row for each measure. Inventories have no growth rate, so GDP's growth less that of final sales is used."""
    if {"gdp", "final_sales"} <= set(growth.columns):
        growth = growth.assign(**{INVENTORIES: growth["gdp"] - growth["final_sales"]})
    long = growth.rename_axis(columns="measure").stack().dropna().rename(name).reset_index()
    return long.astype({"quarter": str, "measure": str})
