"""The latest value of each period of each series, in a delivery or in the store."""

from collections.abc import Collection

import pandas as pd

from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.store import Store


def delivered_values(delivery: Delivery, keys: Collection[SeriesKey]) -> dict[SeriesKey, pd.Series]:
    rows = delivery.observations
    rows = rows[rows["series_id"].isin({key.series_id for key in keys})].sort_values("known_on", kind="stable")
    return _by_series(rows.drop_duplicates(["series_id", "frequency", "period"], keep="last"), keys)


def stored_values(store: Store, keys: Collection[SeriesKey]) -> dict[SeriesKey, pd.Series]:
    """The stored values of each series: those of its revised copy, or else of its last vintage."""
    if not keys or not store.path.exists():
        return {}
    rows = store.query(
        """
        SELECT series_id, frequency, period, last(value ORDER BY known_on NULLS LAST, origin) AS value
        FROM observations WHERE series_id IN (SELECT unnest(?::VARCHAR[])) GROUP BY ALL
        """,
        [sorted({key.series_id for key in keys})],
    )
    return _by_series(rows, keys)


def _by_series(rows: pd.DataFrame, keys: Collection[SeriesKey]) -> dict[SeriesKey, pd.Series]:
    rows = rows.dropna(subset="value").sort_values("period", kind="stable")
    values, wanted = pd.Series(rows["value"].to_numpy(float), pd.DatetimeIndex(rows["period"])), set(keys)
    groups = rows.groupby(["series_id", "frequency"]).indices
    return {SeriesKey(*key): values.iloc[positions] for key, positions in groups.items() if key in wanted}
