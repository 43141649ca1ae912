"""Where the nowcast's error comes from: which component, and how much is BEA's own later revision."""

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.evaluation import scores
from gdpnow_assets.evaluation.component_outcomes import SOURCES
from gdpnow_assets.evaluation.outcomes import Outcomes

_FIGURES = ("growth", "contribution")
_BY_COMPONENT = [*(f"{figure}_{score}" for figure in _FIGURES for score in ("quarters", "rmse", "se")), *SOURCES]


def by_component(forecasts: pd.DataFrame, outcomes: Outcomes) -> pd.DataFrame:
    """A row for each component and aggregate that has an outcome in some quarter.

    For `growth` and `contribution` it has the count of `_quarters`, the `_rmse` and its `_se`. The last columns
    count the quarters whose contribution came from each source.

    Args:
        forecasts: One model's `quarter`, `component`, `growth` and `contribution`.
    """
    catalog, rows = load_catalog(), {}
    pairs = forecasts.merge(outcomes.components, on=["quarter", "component"], suffixes=("", "_actual"))
    for name, own in pairs.groupby("component"):
        errors = pd.DataFrame({figure: own[figure] - own[f"{figure}_actual"] for figure in _FIGURES})
        table = scores.with_standard_errors(errors, own["quarter"])
        sources = own.drop_duplicates("quarter")["source"].value_counts().reindex(SOURCES, fill_value=0)
        rows[name] = [*table.to_numpy().ravel(), *sources]
    table = pd.DataFrame(list(rows.values()), index=list(rows), columns=_BY_COMPONENT, dtype=float)
    counts = [*(f"{figure}_quarters" for figure in _FIGURES), *SOURCES]
    order = [name for name in catalog.titles if name in rows]
    return table.astype(dict.fromkeys(counts, int)).loc[order].rename_axis("component")


def split_error(forecasts: pd.DataFrame, outcomes: Outcomes) -> pd.DataFrame:
    """forecast - latest = (forecast - advance) + (advance - latest): the `total` is our `miss` plus the `revision`.

    A row for each of the three, over the quarters that have both estimates; none if no quarter has. A part's
    `part_of_mse` is its mean product with the total, so the two add up to the total's mean square.
    """
    advance, latest = (forecasts["quarter"].map(growth).astype(float) for growth in (outcomes.advance, outcomes.latest))
    errors = pd.DataFrame({"miss": forecasts["gdp"] - advance, "revision": advance - latest}).dropna()
    errors["total"] = errors["miss"] + errors["revision"]
    table = scores.with_standard_errors(errors, forecasts["quarter"][errors.index])
    table = table.assign(mean=errors.mean(), part_of_mse=errors.mul(errors["total"], axis=0).mean())
    return table[table["quarters"] > 0]
