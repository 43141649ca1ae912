"""How large a component's miss usually is, from the nowcasts of earlier eves, replayed from the data alone."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.bands import load_bands
from gdpnow_assets.datatypes.parsing import FIRST_VINTAGE
from gdpnow_assets.econometrics.student import fit_scale
from gdpnow_assets.evaluation.bands import Distribution
from gdpnow_assets.evaluation.component_outcomes import CHAINED, in_estimate
from gdpnow_assets.evaluation.forecaster import ESTIMATION_ERRORS
from gdpnow_assets.evaluation.outcomes import LATEST
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.freshness import result_key
from gdpnow_assets.model.aggregation import aggregate_published
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.pooling.wiring import COMPONENT_ERRORS
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.runtime.cache import Cache
from gdpnow_assets.runtime.home import shared_cache
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

# Each component's contribution in a nowcast, or None if the model failed.
Contributions = dict[str, float] | None


class TypicalMisses:
    """Keep one for a range of quarters, which share most of their past."""

    def __init__(self, store: Store, history: History) -> None:
        self._store, self._history, self._model = store, history, Model()
        self._cache = Cache(folder) if (folder := shared_cache()) else store.cache
        self._replayed: dict[tuple[pd.Period, date], Contributions] = {}
        self._estimates: dict[tuple[str, str], dict[str, float]] = {}

    def of_components(self, nowcast: Nowcast, against: str) -> tuple[dict[str, Distribution], int]:
        """The distribution of each contribution's miss, and the number of past quarters that it rests on.

        As with the bands, a default counts as a few more quarters. It is the equations' error within their samples,
        which alone would be too small.
        """
        settings, misses = load_bands(), self._past_misses(nowcast, against)
        scale_per_rmse = Distribution(0.0, 1.0).variance ** -0.5
        distributions = {}
        for name, rmse in nowcast.values[COMPONENT_ERRORS].rmse.items():
            own = np.array([quarter[name] for quarter in misses])
            scale = fit_scale(own, settings.degrees, rmse * scale_per_rmse, settings.default_quarters)
            distributions[name] = Distribution(0.0, scale)
        return distributions, len(misses)

    def _past_misses(self, nowcast: Nowcast, against: str) -> list[dict[str, float]]:
        """Against the same estimate where the store has it, and else the accounts as of the nowcast's day."""
        settings, accounts, misses = load_bands(), nowcast.values[keys.ACCOUNTS], []
        quarters = pd.period_range(pd.Period(FIRST_VINTAGE, "Q"), nowcast.horizon.published)
        quarters = quarters[~quarters.year.isin(settings.excluded_years)][-settings.quarters :]
        self._read_estimates(list(quarters.astype(str)), against)
        for quarter in quarters:
            if (quarter, nowcast.spec) not in self._replayed:
                self._replayed[quarter, nowcast.spec] = self._replay(quarter, nowcast.spec)
            if ours := self._replayed[quarter, nowcast.spec]:
                revised = aggregate_published(load_catalog(), accounts, quarter.ordinal).components
                estimate = self._estimates[str(quarter), against]
                misses.append({name: ours[name] - estimate.get(name, revised[name].contribution) for name in ours})
        return misses

    def _read_estimates(self, quarters: list[str], against: str) -> None:
        new = [quarter for quarter in quarters if (quarter, against) not in self._estimates]
        self._estimates |= {(quarter, against): {} for quarter in new}
        if new and against != LATEST:
            rows = in_estimate(self._store, self._history, new, against, date.max)
            for row in rows[rows["source"] != CHAINED].dropna(subset="contribution").itertuples():
                self._estimates[row.quarter, against][row.component] = row.contribution

    def _replay(self, quarter: pd.Period, spec: date) -> Contributions:
        vintage = self._history.as_of(advance_day(self._history.calendar, quarter) - timedelta(1))

        def run() -> Contributions:
            try:
                growth = self._model.run(vintage, quarter, spec).growth
            except ESTIMATION_ERRORS:
                return None
            return {name: figure.contribution for name, figure in growth.components.items()}

        return self._cache.get_or_compute(f"contributions {quarter} {result_key(vintage, spec)}", run)
