"""Each rival's data and sample (Krane 2006, section 5.2, footnotes 18 and 22, and Appendix 2)."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gdpnow_assets.econometrics.index_numbers import tornqvist_growth
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.shocks import specification as spec
from gdpnow_assets.shocks.economy import Economy
from gdpnow_assets.shocks.rivals.autoregressions import (
    beveridge_nelson,
    blanchard_quah,
    campbell_krane,
    require_quarters,
)
from gdpnow_assets.shocks.rivals.impulse_responses import ImpulseResponses
from gdpnow_assets.shocks.rivals.unobserved_components import unobserved_components


@dataclass(frozen=True)
class RivalSample:
    """Which quarters the rivals are fitted to, and the CFNAI if they use it."""

    last: pd.Period
    excluded_years: Collection[int] = ()
    cfnai: pd.Series | None = None

    def select(self, data: pd.DataFrame, first: pd.Period = spec.RIVALS_START) -> pd.DataFrame:
        data = data.reindex(pd.period_range(first, self.last))
        data.loc[data.index.year.isin(self.excluded_years)] = np.nan
        return data

    def controls(self, data: pd.DataFrame, breaks: Collection[pd.Period] = spec.GROWTH_BREAKS) -> pd.DataFrame:
        """A constant, a shift in it at each break with enough data on both sides, and the last CFNAI."""
        controls = pd.DataFrame({"constant": 1.0}, data.index)
        if self.cfnai is not None:
            # The first quarter after an excluded year would otherwise use a reading from that year.
            controls["cfnai"] = self.cfnai.reindex(data.index).mask((data.index - 1).year.isin(self.excluded_years))
        quarters = data.dropna().index.intersection(controls.dropna().index)
        for quarter in breaks:
            if min((quarters < quarter).sum(), (quarters >= quarter).sum()) >= spec.MIN_REGIME_QUARTERS:
                controls[str(quarter)] = (data.index >= quarter).astype(float)
        return controls


@dataclass(frozen=True)
class FittedRivals:
    """The fitted `models`, by name and whether they use the CFNAI, and the reason why any other is `left_out`."""

    models: Mapping[tuple[str, bool], ImpulseResponses]
    left_out: Mapping[str, str]


def fit_rivals(economy: Economy, last: pd.Period, excluded_years: Collection[int] = ()) -> FittedRivals:
    """Fit every rival that the data allow, on quarters up to `last`."""
    samples = {False: RivalSample(last, excluded_years)}
    models, left_out = {}, {}
    try:
        samples[True] = RivalSample(last, excluded_years, economy.cfnai_average().before_each_quarter())
    except MissingDataError as error:
        left_out["rivals_with_cfnai"] = str(error)
    for name, fit in RIVALS.items():
        for with_cfnai, sample in samples.items():
            try:
                models[name, with_cfnai] = fit(economy, sample)
            except MissingDataError as error:
                left_out[f"{name}_with_cfnai" if with_cfnai else name] = str(error)
                break
    return FittedRivals(models, left_out)


def _with_growth(levels: pd.DataFrame) -> pd.DataFrame:
    return levels.assign(gdp=100 * np.log(levels["gdp"]).diff())


def _beveridge_nelson(economy: Economy, sample: RivalSample) -> ImpulseResponses:
    data = sample.select(_with_growth(economy.quarterly("gdp")))
    return beveridge_nelson(data["gdp"], sample.controls(data), spec.BEVERIDGE_NELSON_LAGS)


def _unobserved_components(economy: Economy, sample: RivalSample) -> ImpulseResponses:
    data = sample.select(_with_growth(economy.quarterly("gdp")))
    return unobserved_components(data["gdp"], sample.controls(data), spec.CYCLE_LAGS)


def _blanchard_quah(economy: Economy, sample: RivalSample) -> ImpulseResponses:
    data = sample.select(_with_growth(economy.quarterly("gdp", "unemployment")))
    return blanchard_quah(data["gdp"], data["unemployment"], sample.controls(data), spec.BLANCHARD_QUAH_LAGS)


def fit_campbell_krane(economy: Economy, sample: RivalSample, lags: int | None = None) -> ImpulseResponses:
    """Krane does not give the lags, and the result depends on them. By default the BIC chooses."""
    data = sample.select(consumption_system(economy), spec.CAMPBELL_KRANE_START)
    require_quarters(len(data.dropna()))
    growth = data[["gdp_growth", "private_growth"]]
    system = data.drop(columns=growth.columns)
    total, private = growth.dropna().std()
    controls = sample.controls(system, breaks=())
    return campbell_krane(system, controls, spec.CAMPBELL_KRANE_MAX_LAGS, total / private, lags)


def consumption_system(economy: Economy) -> pd.DataFrame:
    """Campbell and Krane's six variables, in percent, then the growth of GDP and of private GDP.

    Chained quantities do not add, so each aggregate is a Tornqvist index of its parts. Food and energy
    inflation enters as headline less core, which is the same but for its weight in spending.
    """
    parts = ["gdp", "government", "nondurables", "services", "durables", "residential"]
    housing = ["housing"] if economy.has("housing") and economy.has("housing_nominal") else []
    quantities = parts + housing
    others = ["federal_funds", "pce_prices", "core_pce_prices"]
    levels = economy.quarterly(*quantities, *(f"{part}_nominal" for part in quantities), *others)
    changes = 100 * np.log(levels.drop(columns="federal_funds")).diff()

    def aggregate(added: list[str], removed: list[str]) -> pd.Series:
        signs = [1] * len(added) + [-1] * len(removed)
        values = levels[[f"{part}_nominal" for part in added + removed]].to_numpy() * signs
        return pd.Series(tornqvist_growth(values, changes[added + removed].to_numpy()[1:]), levels.index[1:])

    def detrended(series: pd.Series) -> pd.Series:
        return series - series.rolling(spec.TREND_QUARTERS).mean().shift(1)

    consumption = aggregate(["nondurables", "services"], housing)
    private = aggregate(["gdp"], ["government"])
    durables = aggregate(["durables", "residential"], [])
    return pd.DataFrame(
        {
            "consumption_growth": consumption,
            "private_gdp_ratio": detrended((private - consumption).cumsum()),
            "durables_ratio": detrended((durables - consumption).cumsum()),
            "federal_funds": levels["federal_funds"],
            "core_inflation": detrended(4 * changes["core_pce_prices"]),
            "food_energy_inflation": 4 * (changes["pce_prices"] - changes["core_pce_prices"]),
            "gdp_growth": changes["gdp"],
            "private_growth": private,
        }
    )


RIVALS: dict[str, Callable[[Economy, RivalSample], ImpulseResponses]] = {
    "beveridge_nelson": _beveridge_nelson,
    "unobserved_components": _unobserved_components,
    "blanchard_quah": _blanchard_quah,
    "campbell_krane": fit_campbell_krane,
}
