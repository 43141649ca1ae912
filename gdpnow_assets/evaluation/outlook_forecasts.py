"""The outlook on a past day as a backtest stores it, beside the naive rules' figures."""

from collections.abc import Mapping
from dataclasses import dataclass

from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.model.graph import Memory
from gdpnow_assets.model.nowcast import Nowcast, one_thread
from gdpnow_assets.model.outlook import wiring
from gdpnow_assets.model.outlook.figures import outlook_rows, outlook_summary
from gdpnow_assets.model.outlook.year import year_growth
from gdpnow_assets.model.pooling.nowcast import naive_forecast
from gdpnow_assets.model.wiring import keys

_PCE_STEPS = {"pce_prices": wiring.PCE_PRICES, "core_pce_prices": wiring.CORE_PCE_PRICES}


@dataclass(frozen=True)
class OutlookForecast:
    """
    Attributes:
        real_time: Whether each measure was made from true vintages alone, but for the price BVAR's other prices.
        real_gdp: The published levels since the start of the year before, which a path of growth makes into a year.
    """

    gdp: float
    figures: Mapping[str, float | None]
    naive: Mapping[str, float | None]
    real_time: Mapping[str, bool]
    real_gdp: tuple[float, ...]


class OutlookForecaster:
    def __init__(self) -> None:
        self._memory = Memory(wiring.outlook_graph())

    def run(self, nowcast: Nowcast) -> OutlookForecast:
        with one_thread():
            values = self._memory.evaluate({key: nowcast.values[key] for key in self._memory.graph.given})
        figures = {row.measure: row.value for row in outlook_rows({"quarter": "", **outlook_summary(values)})}
        real_time = dict.fromkeys(figures, nowcast.as_read.real_time_share == 1)
        real_time |= {name: values[key].real_time for name, key in _PCE_STEPS.items()}

        accounts, published = values[keys.ACCOUNTS], nowcast.horizon.published.ordinal
        levels = values[wiring.YEAR].published
        indexes = {name: values[key].values.quarterly_mean() for name, key in _PCE_STEPS.items()}
        indexes["gdp_prices"] = accounts.nominal_gdp / accounts.real_gdp
        naive = {name: _over_four_quarters(index, published) for name, index in indexes.items()}
        growth = naive_forecast(nowcast.vintage.series, nowcast.quarter).gdp
        if growth is not None:
            nominal = 100 * ((1 + growth / 100) * (1 + naive["gdp_prices"] / 100) - 1)
            naive |= {
                "nominal_gdp": nominal,
                "next_quarter": growth,
                **year_growth(levels, [growth] * (8 - len(levels))),
            }
        return OutlookForecast(nowcast.growth.gdp, figures, naive, real_time, levels)


def _over_four_quarters(index: TimeSeries, last: int) -> float:
    return 100 * (index.at(last) / index.at(last - 4) - 1)
