"""Turns ALFRED's vintages of GDPNow and of its contributions into the Atlanta Fed's forecasts."""

from dataclasses import replace

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.runtime.settings import read_settings
from gdpnow_assets.sources.files.publishers.gdpnow_history import MAX_LAG_DAYS
from gdpnow_assets.sources.files.tables.deliveries import forecast_table


def extract_forecasts(delivery: Delivery) -> Delivery:
    """FRED keeps a past quarter's last nowcast, so only the newest quarter of a vintage is that day's nowcast."""
    measures = {series_id: name for name, series_id in read_settings("sources/web/series")["atlanta_fed"].items()}
    rows = delivery.observations
    ids = [series_id for series_id in rows["series_id"].unique() if series_id.upper() in measures]
    chosen = rows["series_id"].isin(ids) & rows["known_on"].notna()
    if not chosen.any():
        return delivery
    dated = rows[chosen].dropna(subset="value").sort_values("known_on")
    newest = dated.groupby(["series_id", "known_on"])["period"].transform("max").groupby(dated["series_id"]).cummax()
    current = dated[(dated["period"] == newest) & ((dated["known_on"] - dated["period"]).dt.days <= MAX_LAG_DAYS)]
    forecasts = [
        ("atlanta_fed", row.known_on, row.period.to_period("Q").start_time, measures[row.series_id.upper()], row.value)
        for row in current.itertuples()
    ]
    note = f"the vintages of {', '.join(ids)} are read as the Atlanta Fed's nowcasts"
    if past := len(dated) - len(current):
        note += f", less {past} for past quarters, whose own days the file does not show"
    return replace(
        delivery,
        observations=rows[~chosen],
        forecasts=forecast_table(delivery.origin, [*delivery.forecasts.itertuples(index=False), *forecasts]),
        skipped=(note, *delivery.skipped),
    )
