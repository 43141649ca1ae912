"""The real-time errors that were known on a day, from which the pool learns."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.evaluation.estimates import gdp_estimates
from gdpnow_assets.evaluation.forecaster import FULL_MODEL
from gdpnow_assets.evaluation.ledger import Ledger
from gdpnow_assets.evaluation.plan import ForecastOrigin, advance_day
from gdpnow_assets.evaluation.published import read_published
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.evaluation.top_down_ledger import TopDownLedger
from gdpnow_assets.model.pooling.weights import TrackRecord, Trial


class _Entry(NamedTuple):
    """A bottom-up forecast. One of ours has `inputs`, and counts only while they are up to date."""

    vintage: date
    gdp: float
    inputs: str | None = None


_Entries = dict[str, list[_Entry]]


class TrackRecords:
    """Keep one for a run of days: each past forecast is looked at once."""

    def __init__(self, ledger: Ledger, pool_with: str | None = None) -> None:
        """With `pool_with`, that forecaster's record and never ours."""
        self._ledger, self._pool_with, self._plan = ledger, pool_with, load_pooling().pool
        self.top_down = TopDownLedger(ledger.store, ledger.history)
        self._trials: dict[tuple[str, str, int], Trial | None] = {}

    def known_on(self, day: date, quarter: str | pd.Period) -> TrackRecord:
        """Ours if it is long enough; else the stand-in's; else what little there is of ours."""
        days_before = max((advance_day(self._ledger.history.calendar, quarter) - day).days, 1)
        own = () if self._pool_with else tuple(self._known(FULL_MODEL, day, days_before))
        if len({one.quarter for one in own}) < self._plan.least_own_quarters:
            stand_in = self._pool_with or self._plan.stand_in
            if theirs := tuple(self._known(stand_in, day, days_before)):
                return TrackRecord(days_before, theirs, stand_in)
        return TrackRecord(days_before, own, FULL_MODEL if own else None)

    def _known(self, source: str, day: date, days_before: int) -> Iterator[Trial]:
        if not (entries := self._entries[source]):
            return
        plan, released = self._plan, [quarter for quarter, (_, when) in self._advance.items() if when <= day]
        quarters = [one for one in released if one in entries and int(one[:4]) not in plan.excluded_years]
        distances = [one for one in plan.default.days_before if abs(one - days_before) < plan.kernel_days]
        for key in ((source, one, days) for one in quarters[-plan.memory_quarters :] for days in distances):
            if key not in self._trials:
                self._trials[key] = self._nearest(*key)
            if trial := self._trials[key]:
                yield trial

    def _nearest(self, source: str, quarter: str, days_before: int) -> Trial | None:
        """Of two forecasts equally near, the earlier."""
        advance, released = self._advance[quarter]
        leads = [((released - one.vintage).days, one) for one in self._entries[source][quarter]]
        for lead, entry in sorted(leads, key=lambda pair: (abs(pair[0] - days_before), -pair[0])):
            near = lead > 0 and abs(lead - days_before) <= self._plan.tolerance_days
            if near and (entry.inputs is None or self._ledger.is_current(entry.vintage, FULL_MODEL, entry.inputs)):
                top_down = self.top_down.real_time_forecast(ForecastOrigin(entry.vintage, quarter))
                return None if top_down is None else Trial(quarter, lead, entry.gdp, top_down, advance)
        return None

    @cached_property
    def _advance(self) -> dict[str, tuple[float, date]]:
        estimates = gdp_estimates(self._ledger.store, self._ledger.history.calendar)
        return {quarter: (growth, day) for quarter, growth, day in estimates[["growth", "published_on"]].itertuples()}

    @cached_property
    def _entries(self) -> dict[str, _Entries]:
        """By source and quarter."""
        name = self._pool_with or self._plan.stand_in
        found: dict[str, _Entries] = {name: {}, FULL_MODEL: {}}
        for one in live_forecasts(read_published(self._ledger.store), name).itertuples():
            found[name].setdefault(one.quarter, []).append(_Entry(one.published_on.date(), one.value))
        if not self._pool_with:
            rows = self._ledger.stored()
            real_time = rows["real_time_share"] >= settings().bands.least_real_time_share
            for one in rows[real_time & (rows["model"] == FULL_MODEL)].itertuples():
                found[FULL_MODEL].setdefault(one.quarter, []).append(_Entry(one.vintage, one.gdp, one.inputs))
        return found


def live_forecasts(published: pd.DataFrame, forecaster: str) -> pd.DataFrame:
    """A forecaster's nowcasts of GDP, less those that were reconstructed afterwards."""
    publisher = settings().forecasters.get(forecaster)
    live = published["quarter"] >= ((publisher.live_since if publisher else None) or "")
    return published[live & (published["forecaster"] == forecaster) & (published["measure"] == "gdp")]
