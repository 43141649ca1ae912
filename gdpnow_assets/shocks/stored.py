"""The economy as the store has it."""

from datetime import date

import numpy as np
import pandas as pd

from gdpnow_assets.shocks.economy import Economy
from gdpnow_assets.shocks.specification import SERIES
from gdpnow_assets.store import Store
from gdpnow_assets.store.record import Vintages

_END_OF_TIME = date(2199, 1, 1)


def stored_economy(store: Store) -> Economy:
    """The longest history of each series, and real GDP's fullest run of vintages.

    A simulated store gives nothing, since the surveys are of the real economy.
    """
    ids = {name for names in SERIES.values() for name in names}
    history = store.history(also=sorted(ids))
    if history.simulated:
        return Economy()

    end = np.datetime64(_END_OF_TIME)
    series: dict[str, pd.Series] = {}
    vintages: list[Vintages] = []
    for (name, frequency), record in history.records.items():
        if name not in ids or frequency not in ("M", "Q"):
            continue
        for edition in (record.as_of(_END_OF_TIME, end, end), record.copy):
            values = pd.Series(edition.values, pd.DatetimeIndex(edition.periods).to_period(frequency))
            if len(values) and (name not in series or _quarters(values) > _quarters(series[name])):
                series[name] = values
        if name in SERIES["gdp"] and frequency == "Q":
            vintages.extend(record.origins.values())

    if not vintages:
        return Economy(series)
    fullest = max(vintages, key=lambda origin: len(origin.days))
    periods = pd.DatetimeIndex(fullest.periods).to_period("Q")
    return Economy(series, pd.DataFrame({"period": periods, "known": fullest.known_on, "value": fullest.values}))


def _quarters(series: pd.Series) -> int:
    return series.index.asfreq("Q").nunique()
