"""The outlook's record against first prints, beside the naive rules' and the Survey of Professional Forecasters'."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from gdpnow_assets.catalog.bands import load_bands
from gdpnow_assets.datatypes.parsing import spec_on
from gdpnow_assets.evaluation import scores
from gdpnow_assets.evaluation.bands import Bands, band_ends
from gdpnow_assets.evaluation.forecaster import OUTLOOK
from gdpnow_assets.evaluation.outlook_outcomes import first_prints
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.published import read_published
from gdpnow_assets.evaluation.stored_forecasts import StoredForecasts
from gdpnow_assets.model.outlook.figures import MEASURES
from gdpnow_assets.model.outlook.year import year_growth

_SURVEY = "spf"
_SURVEY_GROWTH = r"gdp(_.*quarters?_ahead)?"


@dataclass(frozen=True, eq=False)
class OutlookRecord:
    """
    Attributes:
        forecasts: A row for each `measure`, `vintage` and `quarter` being nowcast, with that quarter's `days_before`:
            the `forecast`, the first print (`actual`), the `naive` rule, the `survey` if that quarter's was out,
            whether the inputs were `real_time`, and the ends of the bands.
        by_days: Whether the scores keep the distances from the release apart.
    """

    forecasts: pd.DataFrame
    by_days: bool

    @property
    def table(self) -> pd.DataFrame:
        """A row for each `measure` that has outcomes, and for each number of `days_before` or "all"."""
        rows = self.forecasts.dropna(subset=["forecast", "actual"]).sort_values("days_before", ascending=False)
        found = {
            (measure, str(days)): _score(group)
            for measure in MEASURES
            if not (own := rows[rows["measure"] == measure]).empty
            for days, group in (own.groupby("days_before", sort=False) if self.by_days else [("all", own)])
        }
        index = pd.MultiIndex.from_tuples(list(found), names=["measure", "days_before"])
        return pd.DataFrame(list(found.values()), index)

    def scores(self) -> dict[str, dict[str, dict[str, float]]]:
        found: dict[str, dict[str, dict[str, float]]] = {}
        for (measure, days), row in self.table.to_dict("index").items():
            found.setdefault(measure, {})[days] = row
        return found

    def rows(self) -> list[dict[str, Any]]:
        return self.forecasts.astype({"vintage": str}).to_dict("records")


def outlook_record(
    stored: StoredForecasts, bands: Bands, origins: list[ForecastOrigin], by_days: bool
) -> OutlookRecord:
    outcomes = {name: table["growth"] for name, table in first_prints(stored.store, stored.history).items()}
    published = read_published(stored.store).sort_values("published_on")
    survey, rows, distributions = published[published["forecaster"] == _SURVEY], [], []
    for origin in stored.current(origins, [OUTLOOK], facts=True).itertuples():
        facts, quarter = json.loads(origin.facts), pd.Period(origin.quarter, "Q")
        theirs = dict(_survey_figures(survey, origin.vintage, quarter, facts["real_gdp"]))
        for name, measure in MEASURES.items():
            forecast = facts.get(f"figures.{name}", math.nan)
            row: dict[str, Any] = {
                "measure": name,
                **{field: getattr(origin, field) for field in ("vintage", "quarter", "days_before")},
                "forecast": forecast,
                "actual": outcomes[name].get(str(measure.target(quarter)), math.nan),
                "naive": facts.get(f"naive.{name}", math.nan),
                "survey": theirs.get(name, math.nan),
                "real_time": facts[f"real_time.{name}"],
            }
            rows.append(row)
            spec = spec_on(stored.spec, origin.vintage)
            distributions.append(bands.around_outlook(name, forecast, origin.vintage, quarter, spec))
    table = pd.DataFrame(rows)
    return OutlookRecord(table.join(band_ends(distributions, table.index)), by_days)


def _survey_figures(
    survey: pd.DataFrame, day: date, quarter: pd.Period, real_gdp: list[float]
) -> Iterator[tuple[str, float]]:
    """By measure, once the quarter's own survey is out. Its year is its path of growth after the published quarters."""
    known = survey[survey["published_on"] <= pd.Timestamp(day)]
    own = known[(known["quarter"] == str(quarter)) & known["measure"].isin(["gdp", *MEASURES])]
    if own.empty:
        return
    yield from zip(own["measure"], own["value"], strict=True)
    real = known[known["measure"].str.fullmatch(_SURVEY_GROWTH)]
    growth = dict(zip(real["quarter"], real["value"], strict=True))
    yield "next_quarter", growth.get(str(quarter + 1), math.nan)
    unpublished = pd.period_range(end=f"{quarter.year}Q4", periods=8 - len(real_gdp), freq="Q")
    yield from year_growth(real_gdp, [growth.get(str(later), math.nan) for later in unpublished]).items()


def _score(rows: pd.DataFrame) -> dict[str, float]:
    """`rmse_with_survey` is ours on the days that have the survey too."""
    errors = rows[["forecast", "naive", "survey"]].sub(rows["actual"], axis=0)
    rmse, with_survey = scores.root_mean_square(errors), errors.dropna(subset="survey")
    return {
        "forecasts": len(rows),
        "real_time_forecasts": int(rows["real_time"].sum()),
        "rmse": rmse["forecast"],
        "naive_rmse": rmse["naive"],
        "survey_forecasts": len(with_survey),
        "survey_rmse": rmse["survey"],
        "rmse_with_survey": scores.root_mean_square(with_survey)["forecast"],
        **{
            f"coverage_{percent}": 100 * rows["actual"].between(rows[f"low_{percent}"], rows[f"high_{percent}"]).mean()
            for percent in load_bands().percents
        },
    }
