"""A backtest's forecasts and their scores, as pandas objects and as the command's JSON."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gdpnow_assets.catalog.bands import load_bands
from gdpnow_assets.evaluation import breakdown, scores
from gdpnow_assets.evaluation.forecaster import FULL_MODEL
from gdpnow_assets.evaluation.outcomes import Outcomes
from gdpnow_assets.evaluation.outlook_scores import OutlookRecord
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.pool_race import PoolRace
from gdpnow_assets.evaluation.published import caveat
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.evaluation.stored_forecasts import ORIGIN_COLUMNS


@dataclass(frozen=True, eq=False)
class Backtest:
    """Growth is annualized percent, and an error is the forecast less the outcome.

    Attributes:
        forecasts: A row for each vintage and quarter: `days_before`, the nowcast `gdp`, `actual` (NaN until
            published), `data`, `real_time_share`, each model's forecast under its name, and the ends of the
            bands (`low_68`, `high_68`, `low_90`, `high_90`).
        components: `vintage`, `quarter`, `model`, `component`, `growth` and `contribution`, aggregates included.
        published: `forecaster`, `vintage`, `quarter`, `measure`, `published_on`, `theirs` and `ours`.
        spec: The specification, as `--spec` takes it.
        quarters_ahead: The most unpublished quarters that any forecast spans.
        in_spans: Whether scores by days before the release are pooled over spans of days.
        failed: Why each vintage that is missing from `forecasts` failed.
        computed: How many vintages this run had to compute; the others were in the store.
        pool: If `pooled` is among the models, its scores beside its members'.
        outlook: If they were asked for, the scores of inflation, nominal GDP, the next quarter and the year.
    """

    forecasts: pd.DataFrame
    components: pd.DataFrame
    published: pd.DataFrame
    outcomes: Outcomes
    models: tuple[str, ...]
    spec: str
    quarters_ahead: int
    in_spans: bool
    failed: Mapping[ForecastOrigin, str]
    computed: int
    notes: tuple[str, ...]
    pool: PoolRace | None = None
    outlook: OutlookRecord | None = None

    @property
    def data(self) -> str:
        """The kind of data, which is real-time only if every forecast's was."""
        kinds = set(self.forecasts["data"])
        return kinds.pop() if len(kinds) == 1 else "pseudo-real-time"

    @property
    def errors(self) -> pd.DataFrame:
        return self.forecasts[list(self.models)].sub(self.forecasts["actual"], axis=0)

    @property
    def rmse(self) -> pd.Series:
        return scores.root_mean_square(self.errors)

    @property
    def rmse_se(self) -> pd.Series:
        """The standard error of each `rmse`. Other names that end in `_se` are standard errors too."""
        return scores.rmse_standard_error(self.errors, self.forecasts["quarter"])

    @property
    def rmse_by_days_before(self) -> pd.DataFrame:
        """A row for each number or span of days, furthest first, with its count of `forecasts`."""
        spans = self._spans()
        table = pd.DataFrame({name: scores.root_mean_square(self.errors.loc[rows]) for name, rows in spans.items()}).T
        table["forecasts"] = [self.forecasts["actual"][rows].count() for rows in spans.values()]
        return table.rename_axis("days_before")

    @property
    def rmse_by_days_before_se(self) -> pd.DataFrame:
        errors, quarters = self.errors, self.forecasts["quarter"]
        by = {
            name: scores.rmse_standard_error(errors.loc[rows], quarters[rows]) for name, rows in self._spans().items()
        }
        return pd.DataFrame(by).T.rename_axis("days_before")

    def _spans(self) -> dict[str, pd.Index]:
        """The rows of `forecasts` in each number or span of days before the release, furthest first."""
        width = settings().days_per_span if self.in_spans else 1
        starts = (self.forecasts["days_before"] - 1) // width * width + 1
        return {
            f"{start}-{start + width - 1}" if self.in_spans else str(start): starts.index[starts == start]
            for start in sorted(set(starts), reverse=True)
        }

    @property
    def error_split(self) -> pd.DataFrame:
        """The full model's error against the latest estimate: our `miss` of the advance one, and BEA's `revision`."""
        return breakdown.split_error(self.forecasts, self.outcomes)

    @property
    def by_component(self) -> pd.DataFrame:
        """The full model's components against the estimate asked for, in whichever quarters the store has them."""
        return breakdown.by_component(self.components[self.components["model"] == FULL_MODEL], self.outcomes)

    @property
    def diebold_mariano(self) -> pd.DataFrame:
        """Each rival against the full model: the `statistic`, positive if the rival is worse, and its `p_value`."""
        rows, rivals = self.forecasts, [name for name in self.models if name != FULL_MODEL]
        tests = [
            scores.diebold_mariano(rows[name], rows["gdp"], rows["actual"], rows["quarter"], self.quarters_ahead - 1)
            for name in rivals
        ]
        return pd.DataFrame(tests, index=rivals, columns=scores.Comparison._fields, dtype=float)

    def decomposition(self, model: str = FULL_MODEL) -> pd.DataFrame:
        """The paper's table 6 for a model that adds up components: a row for each of them."""
        return scores.decompose(self._contribution_errors(model))

    def _contribution_errors(self, model: str) -> pd.DataFrame:
        own = self.components[self.components["model"] == model]
        forecast = own.pivot(index=ORIGIN_COLUMNS, columns="component", values="contribution")
        forecast["gdp"] = self.forecasts.set_index(ORIGIN_COLUMNS)["gdp" if model == FULL_MODEL else model]
        actual = self.outcomes.contributions.reindex(forecast.index.get_level_values("quarter"))
        return forecast[actual.columns] - actual.to_numpy()

    @property
    def contribution_rmse(self) -> pd.Series:
        return self.decomposition()["rmse"].drop(scores.REMAINDER)

    @property
    def contribution_rmse_se(self) -> pd.Series:
        errors = self._contribution_errors(FULL_MODEL).dropna().drop(columns="gdp")
        return scores.rmse_standard_error(errors, errors.index.get_level_values("quarter"))

    @property
    def coverage(self) -> pd.Series:
        """The percent of outcomes inside each band, and the count of `forecasts` that have an outcome."""
        rows = self.forecasts.dropna(subset="actual")
        inside = {
            str(percent): rows["actual"].between(rows[f"low_{percent}"], rows[f"high_{percent}"])
            for percent in load_bands().percents
        }
        return pd.Series({**{name: 100 * hits.mean() for name, hits in inside.items()}, "forecasts": len(rows)})

    @property
    def distance(self) -> pd.DataFrame:
        """By forecaster and measure: the count of `forecasts`, and the `rms` and `mean` of ours less theirs."""
        rows = self.published
        gaps = (rows["ours"] - rows["theirs"]).astype(float)
        by = [rows["forecaster"], rows["measure"]]
        columns = {"forecasts": gaps.groupby(by).size(), "rms": (gaps**2).groupby(by).mean() ** 0.5}
        return pd.DataFrame({**columns, "mean": gaps.groupby(by).mean()})

    def against_published(self) -> dict[str, dict[str, Any]]:
        """For each forecaster, both RMSEs on the days that have both forecasts, and the distance between them."""
        found = {}
        for name, rows in self.published[self.published["measure"] == "gdp"].groupby("forecaster"):
            actual = rows["quarter"].map(self.outcomes.growth)
            test = scores.diebold_mariano(
                rows["theirs"], rows["ours"], actual, rows["quarter"], self.quarters_ahead - 1
            )
            errors = rows[["ours", "theirs"]].sub(actual, axis=0)
            found[name] = {
                "forecasts": len(rows),
                "rmse": scores.root_mean_square(errors).to_dict(),
                "rmse_se": scores.rmse_standard_error(errors, rows["quarter"]).to_dict(),
                "diebold_mariano": test._asdict(),
                "distance": self.distance.loc[name].to_dict("index"),
                "note": caveat(name, rows["quarter"].min(), self.data),
            }
        return found

    def scores(self) -> dict[str, Any]:
        """The JSON without its lists of rows."""
        coverage = self.coverage
        return {
            "from": self.forecasts["quarter"].min(),
            "to": self.forecasts["quarter"].max(),
            "spec": self.spec,
            "data": self.data,
            "real_time_share": float(self.forecasts["real_time_share"].mean()),
            "against": self.outcomes.against,
            "contributions_against": self.outcomes.contributions_against,
            "vintages": len(self.forecasts),
            "scored": int(self.forecasts["actual"].count()),
            "rmse": self.rmse.to_dict(),
            "contribution_rmse": self.contribution_rmse.to_dict(),
            "rmse_by_days_before": self.rmse_by_days_before.to_dict("index"),
            "rmse_se": self.rmse_se.to_dict(),
            "contribution_rmse_se": self.contribution_rmse_se.to_dict(),
            "rmse_by_days_before_se": self.rmse_by_days_before_se.to_dict("index"),
            "error_split": self.error_split.to_dict("index"),
            "by_component": self.by_component.to_dict("index"),
            "diebold_mariano": self.diebold_mariano.to_dict("index"),
            "decomposition": {
                model: self.decomposition(model).to_dict("index")
                for model in self.models
                if (self.components["model"] == model).any()
            },
            "coverage": coverage.to_dict() | {"forecasts": int(coverage["forecasts"])},
            "published": self.against_published(),
            **({"pool": self.pool.to_dict()} if self.pool else {}),
            **({"outlook": self.outlook.scores()} if self.outlook else {}),
        }

    def to_dict(self) -> dict[str, Any]:
        """What `gdpnow backtest --json` prints. A number that does not exist is NaN here and null there."""
        return {
            **self.scores(),
            "computed": self.computed,
            "notes": list(self.notes),
            "failed": [
                {"vintage": str(origin.vintage), "quarter": origin.quarter, "error": error}
                for origin, error in self.failed.items()
            ],
            "forecasts": self.forecasts.astype({"vintage": str}).to_dict("records"),
            "published_forecasts": self.published.astype({"vintage": str, "published_on": str}).to_dict("records"),
            **({"outlook_forecasts": self.outlook.rows()} if self.outlook else {}),
        }
