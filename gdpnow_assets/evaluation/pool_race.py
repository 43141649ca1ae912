"""The pooled nowcast on past days, and its scores beside its two members'."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.econometrics.student import crps
from gdpnow_assets.evaluation import scores
from gdpnow_assets.evaluation.forecaster import FULL_MODEL, POOLED, TOP_DOWN
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.model.pooling.weights import combine, weights_at

CONSENSUS = "consensus"


def pooled_columns(rows: pd.DataFrame, bottom_up: str) -> pd.DataFrame:
    """What `nowcast` gives on each row's day, from the columns `bottom_up`, `top_down` and `days_before`."""
    plan, found = load_pooling().pool, []
    for days_before, own, top_down in rows[["days_before", bottom_up, TOP_DOWN]].itertuples(index=False):
        pooled = combine(plan, own, None if np.isnan(top_down) else top_down, weights_at(plan, days_before))
        details = {"weight": pooled.weight, "quarters_learned": 0, "scale": pooled.scale}
        for percent, (low, high) in pooled.bands(plan.percents).items():
            details |= {f"low_{percent}": low, f"high_{percent}": high}
        found.append({POOLED: pooled.gdp, **{f"{POOLED}_{name}": value for name, value in details.items()}})
    return pd.DataFrame(found, rows.index)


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
    """
    Attributes:
        forecasts: With `days_before`, `actual`, `top_down`, the columns of `pooled_columns`, and `pool_with`.
        pool_with: Whose forecast is the bottom-up member.
        consensus: By quarter, on the eve of its release.
    """

    forecasts: pd.DataFrame
    pool_with: str
    consensus: Mapping[str, float]
    quarters_ahead: int = 1

    @property
    def data(self) -> str:
        """Real-time only if both members were, on every day."""
        kinds = set(self.forecasts[f"{TOP_DOWN}_data"].dropna())
        kinds |= set(self.forecasts["data"]) if self.pool_with == FULL_MODEL else set()
        return kinds.pop() if len(kinds) == 1 else "pseudo-real-time"

    @property
    def table(self) -> pd.DataFrame:
        """A row for all days, for the `far` and `near` ones, and for each quarter's `last` forecast.

        `ratio` is of the pool's RMSE to the bottom-up member's, and `statistic` is positive if that member is worse.
        """
        rows, plan = self.forecasts.dropna(subset=["actual", POOLED]), load_pooling().pool
        days = rows["days_before"]
        parts = {
            "all": rows,
            "far": rows[days >= plan.far_days],
            "near": rows[days <= plan.near_days],
            "last": rows[(days == days.groupby(rows["quarter"]).transform("min")) & (days <= plan.near_days)],
        }
        return pd.DataFrame.from_dict({name: self._scores(one) for name, one in parts.items() if len(one)}, "index")

    @property
    def consensus_rmse(self) -> dict[str, float] | None:
        """Over the quarters of the race that it has."""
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
        plan, actual, bottom_up = load_pooling().pool, rows["actual"], rows[self._column]
        errors = pd.DataFrame({"bottom_up": bottom_up, TOP_DOWN: rows[TOP_DOWN], POOLED: rows[POOLED]}).sub(
            actual, axis=0
        )
        rmse = scores.root_mean_square(errors)
        test = scores.diebold_mariano(bottom_up, rows[POOLED], actual, rows["quarter"], self.quarters_ahead - 1)
        inside = {
            f"coverage_{one}": 100 * actual.between(rows[f"{POOLED}_low_{one}"], rows[f"{POOLED}_high_{one}"]).mean()
            for one in plan.percents
        }
        return {
            "forecasts": len(rows),
            "quarters": rows["quarter"].nunique(),
            **rmse.to_dict(),
            "ratio": rmse[POOLED] / rmse["bottom_up"],
            **test._asdict(),
            **inside,
            "crps": float(crps(errors[POOLED], rows[f"{POOLED}_scale"], plan.degrees).mean()),
        }


def consensus_of(published: pd.DataFrame) -> dict[str, float]:
    rows = published[(published["forecaster"] == CONSENSUS) & (published["measure"] == "gdp")]
    return rows.sort_values("published_on").groupby("quarter")["value"].last().to_dict()
