"""The pooled nowcast on past days, and its scores beside its members'."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gdpnow_assets.catalog.bands import load_bands
from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.datatypes.parsing import SpecChoice, spec_on
from gdpnow_assets.econometrics.student import crps
from gdpnow_assets.evaluation import scores
from gdpnow_assets.evaluation.bands import Bands, band_ends
from gdpnow_assets.evaluation.forecaster import FULL_MODEL, NAIVE, POOLED, TOP_DOWN
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.model.pooling.nowcast import naive_forecast
from gdpnow_assets.model.pooling.weights import OtherForecasts, combine, weights_at, weights_used
from gdpnow_assets.store.history import History

CONSENSUS = "consensus"


def naive_columns(history: History, rows: pd.DataFrame) -> pd.DataFrame:
    """For each row's `vintage` and `quarter`, the `naive` forecast, `naive_data` and `naive_fallback`."""
    found = []
    for day, quarter in rows[["vintage", "quarter"]].itertuples(index=False):
        naive = naive_forecast(history.observed(load_pooling().naive_series, day), pd.Period(quarter, "Q"))
        found.append((naive.gdp, naive.kind(history.simulated), bool(naive.fallbacks)))
    return pd.DataFrame(found, rows.index, [NAIVE, f"{NAIVE}_data", f"{NAIVE}_fallback"]).astype({NAIVE: float})


def pooled_columns(rows: pd.DataFrame, bottom_up: str, bands: Bands, spec: SpecChoice = None) -> pd.DataFrame:
    """What `nowcast` gives on each row's day, from the columns `bottom_up`, `top_down`, `naive` and `days_before`."""
    weights, distributions = [], []
    columns = ["vintage", "quarter", "days_before", bottom_up, TOP_DOWN, NAIVE]
    for day, quarter, days_before, nowcast, *forecasts in rows[columns].itertuples(index=False):
        others = OtherForecasts(*(None if np.isnan(forecast) else forecast for forecast in forecasts))
        used = weights_used(weights_at(load_pooling().pool, days_before), others)
        measure, gdp = "gdp" if None in others else POOLED, combine(nowcast, others, used)
        weights.append(used.bottom_up)
        distributions.append(bands.around(measure, gdp, day, quarter, spec_on(spec, day)))
    scales, centers = ([getattr(pooled, name) for pooled in distributions] for name in ("scale", "center"))
    details = band_ends(distributions, rows.index).assign(weight=weights, quarters_learned=0, scale=scales)
    return details.add_prefix(f"{POOLED}_").assign(**{POOLED: centers})


def live_forecasts(published: pd.DataFrame, forecaster: str) -> pd.DataFrame:
    """A forecaster's nowcasts of GDP, less those that were reconstructed afterwards."""
    publisher = settings().forecasters.get(forecaster)
    live = published["quarter"] >= ((publisher.live_since if publisher else None) or "")
    return published[live & (published["forecaster"] == forecaster) & (published["measure"] == "gdp")]


def newest_by(theirs: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """For each row, a forecaster's newest nowcast of its quarter that was out by its day and is recent."""
    days = pd.to_datetime(rows["vintage"]).astype(theirs["published_on"].dtype)
    ours = pd.DataFrame({"day": days, "quarter": rows["quarter"].astype(theirs["quarter"].dtype)}).sort_values("day")
    matched = pd.merge_asof(
        ours,
        theirs.sort_values("published_on"),
        left_on="day",
        right_on="published_on",
        by="quarter",
        tolerance=pd.Timedelta(days=settings().oldest_published_days),
    )
    return matched["value"].set_axis(ours.index).reindex(rows.index)


@dataclass(frozen=True, eq=False)
class PoolRace:
    """The pool's scores in a backtest.

    Attributes:
        forecasts: With `days_before`, `actual`, `top_down`, the columns of `naive_columns` and
            `pooled_columns`, and `pool_with`.
        pool_with: Whose forecast is the bottom-up member.
        consensus: The market's forecast of each quarter, on the eve of its release.
    """

    forecasts: pd.DataFrame
    pool_with: str
    consensus: Mapping[str, float]
    quarters_ahead: int = 1

    @property
    def data(self) -> str:
        """The kind of data, which is real-time only if every member's was on every day."""
        kinds = set(self.forecasts[f"{TOP_DOWN}_data"].dropna()) | set(self.forecasts[f"{NAIVE}_data"])
        kinds |= set(self.forecasts["data"]) if self.pool_with == FULL_MODEL else set()
        return kinds.pop() if len(kinds) == 1 else "pseudo-real-time"

    @property
    def table(self) -> pd.DataFrame:
        """A row for all days, for the `far` and `near` ones, and for each quarter's `last` forecast.

        `ratio` is of the pool's RMSE to the bottom-up member's, and `statistic` is positive if that member is worse.
        `naive_statistic` and `naive_p_value` are the same test of the naive rule against the pool.
        """
        rows, pool = self.forecasts.dropna(subset=["actual", POOLED]), load_pooling().pool
        days = rows["days_before"]
        parts = {
            "all": rows,
            "far": rows[days >= pool.far_days],
            "near": rows[days <= pool.near_days],
            "last": rows[(days == days.groupby(rows["quarter"]).transform("min")) & (days <= pool.near_days)],
        }
        return pd.DataFrame.from_dict({name: self._scores(part) for name, part in parts.items() if len(part)}, "index")

    @property
    def consensus_rmse(self) -> dict[str, float] | None:
        """The consensus's RMSE, over those of the scored quarters that it has."""
        actual = self.forecasts.groupby("quarter")["actual"].first()
        errors = (pd.Series(self.consensus, dtype=float) - actual).dropna()
        return {"rmse": float(np.sqrt((errors**2).mean())), "quarters": len(errors)} if len(errors) else None

    def to_dict(self) -> dict[str, Any]:
        facts = {"with": self.pool_with, "data": self.data, CONSENSUS: self.consensus_rmse}
        return facts | {"scores": self.table.to_dict("index")}

    @property
    def _column(self) -> str:
        return "gdp" if self.pool_with == FULL_MODEL else self.pool_with

    def _scores(self, rows: pd.DataFrame) -> dict[str, float]:
        actual, bottom_up = rows["actual"], rows[self._column]
        errors = rows[[TOP_DOWN, NAIVE, POOLED]].assign(bottom_up=bottom_up).sub(actual, axis=0)
        rmse = scores.root_mean_square(errors)
        test, naive_test = (
            scores.small_sample_test(rival, rows[POOLED], actual, rows["quarter"], self.quarters_ahead - 1)
            for rival in (bottom_up, rows[NAIVE])
        )
        inside = {
            percent: actual.between(rows[f"{POOLED}_low_{percent}"], rows[f"{POOLED}_high_{percent}"])
            for percent in load_bands().percents
        }
        return {
            "forecasts": len(rows),
            "quarters": rows["quarter"].nunique(),
            **rmse.to_dict(),
            "ratio": rmse[POOLED] / rmse["bottom_up"],
            **test._asdict(),
            **{f"{NAIVE}_{name}": value for name, value in naive_test._asdict().items()},
            **{f"coverage_{percent}": 100 * hits.mean() for percent, hits in inside.items()},
            "crps": float(crps(errors[POOLED], rows[f"{POOLED}_scale"], load_bands().degrees).mean()),
        }


def consensus_of(published: pd.DataFrame) -> dict[str, float]:
    rows = published[(published["forecaster"] == CONSENSUS) & (published["measure"] == "gdp")]
    return rows.sort_values("published_on").groupby("quarter")["value"].last().to_dict()
