"""What may be wrong with a vintage's data, and with the sums made from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.datatypes.vintage import DataKind
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.freshness import Freshness
from gdpnow_assets.health import Health, assess
from gdpnow_assets.health.summary import FaultSummary, summarize_faults
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import last_vintage, vintage_or_default
from gdpnow_assets.store import Store
from gdpnow_assets.store.coverage import Coverage, coverage

_SUMMED_QUARTERS = 24
ACCOUNTS_TOLERANCE = 1e-3  # of GDP; BEA's rounding stays far below
CONTRIBUTIONS_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Status:
    """`health` is None if the model cannot run, and `obstacle` then says why. `upcoming` is from `due_next`."""

    day: date
    kind: DataKind
    last_nowcast: date | None
    faults: FaultSummary
    health: Health | None
    obstacle: str | None
    replayable: list[Coverage]
    upcoming: list[tuple[date, str, str]]
    out_of_date: list[date]

    def to_dict(self) -> dict[str, Any]:
        """What `gdpnow status --json` prints."""
        return {
            "vintage": self.day.isoformat(),
            "data": self.kind,
            "last_nowcast": self.last_nowcast and self.last_nowcast.isoformat(),
            "out_of_date": [day.isoformat() for day in self.out_of_date],
            "health": self.health and self.health.to_dict(),
            **{name: getattr(self.faults, name) for name in ("present", "missing", "stale", "holes", "jumps")},
            "would_help": [
                {"series_id": name, "title": load_catalog().series[SeriesKey(name, "M")].title, "points": points}
                for name, points in (self.health.helpful if self.health else {}).items()
            ],
            "true_vintages": [span._asdict() for span in self.replayable],
            "due_next": [
                {"date": when.isoformat(), "release": title, "period": period} for when, title, period in self.upcoming
            ],
        }


def status_of(store: Store, as_of: str | date | None = None) -> Status:
    day, history = vintage_or_default(store, as_of), store.history()
    vintage = history.as_of(day)
    faults, upcoming = summarize_faults(vintage), list(due_next(history.calendar, day))
    replayable, out_of_date = coverage(history, day), Freshness(store, history).out_of_date()
    try:
        health, obstacle = assess(PooledModel().run(Model().run(vintage))), None
    except MissingDataError as error:
        health, obstacle = None, str(error)
    return Status(day, vintage.kind, last_vintage(store), faults, health, obstacle, replayable, upcoming, out_of_date)


def accounts_gap(nowcast: Nowcast) -> float:
    """How far the published components' values are from adding up to GDP, as its largest recent share."""
    accounts, vintage, catalog = nowcast.values[keys.ACCOUNTS], nowcast.vintage, load_catalog()
    parts = [
        part.sign * accounts.share_of_gdp(name) for name, part in catalog.components.items() if name != INVENTORIES
    ]
    change = vintage.series[catalog.headline.nominal_inventory_change, "Q"].values  # type: ignore[index]
    gap = sum(parts, change / accounts.nominal_gdp) - 1
    return float(np.nanmax(np.abs(gap.values[-_SUMMED_QUARTERS:])))


def contributions_gap(nowcast: Nowcast) -> float:
    return abs(nowcast.growth.gdp - sum(figure.contribution for figure in nowcast.growth.components.values()))


def due_next(calendar: Calendar, day: date) -> Iterator[tuple[date, str, str]]:
    """Each release's next day, its title and the period it will cover, soonest first."""
    for when, name in sorted((calendar.upcoming(name, day), name) for name in calendar.releases):
        release = calendar.releases[name]
        period = TimeSeries(release.frequency).period(calendar.due(name, when) - 1)
        yield when, release.title, str(period)
