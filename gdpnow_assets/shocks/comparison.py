"""The forecasters beside the statistical models (Krane 2006, Table 5 and Figure 5)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gdpnow_assets.shocks.estimation import Estimate
from gdpnow_assets.shocks.model import level_variances
from gdpnow_assets.shocks.revisions import Revisions
from gdpnow_assets.shocks.rivals.fitting import Rivals
from gdpnow_assets.shocks.rivals.impulses import Impulses, half_year_loadings, scaled_response

SURVEY = "survey"


@dataclass(frozen=True)
class Comparison:
    """Both tables are of revisions to the level of GDP, in percent, by `model` and `with_cfnai`.

    Attributes:
        deviations: Table 5: the standard deviation of the horizon-0 revision in `total` and by shock; the
            `permanent_share` of the two shocks' variances; and each model's `correlation` with the survey.
            A model's revision includes its error about the last half-year and the survey's does not, so
            `growth_only` gives the total without it.
        responses: Figure 5: the `transitory` and `permanent` responses by horizon.
    """

    deviations: pd.DataFrame
    responses: pd.DataFrame


def compare(estimate: Estimate, revisions: Revisions, rivals: Rivals) -> Comparison:
    """As in the paper, the survey's `permanent` deviation is that of e alone; its share counts w too."""
    parts = {name: part[0] for name, part in level_variances(estimate.parameters).items()}
    total = np.sqrt(sum(parts.values()))
    deviations = {
        (SURVEY, False): {
            "total": total,
            "transitory": np.sqrt(parts["transitory"]),
            "permanent": np.sqrt(parts["permanent"]),
            "permanent_share": estimate.permanent_share,
            "growth_only": total,
            "correlation": np.nan,
        }
    }
    scaled = estimate.responses["estimate"]
    paths = {(SURVEY, False): {name: scaled[f"scaled_{name}"] for name in ("transitory", "permanent")}}
    for key, model in rivals.models.items():
        deviations[key] = _deviations(model, revisions.growth[0])
        paths[key] = {
            "transitory": scaled_response(model.transitory, revisions.horizon),
            "permanent": scaled_response(model.permanent, revisions.horizon),
        }
    names = ["model", "with_cfnai"]
    return Comparison(
        pd.DataFrame.from_dict(deviations, orient="index").rename_axis(names),
        pd.concat({key: pd.DataFrame(path) for key, path in paths.items()}, names=[*names, "horizon"]),
    )


def _deviations(model: Impulses, survey: pd.Series) -> dict[str, float]:
    total, transitory, permanent = (
        float(np.linalg.norm(half_year_loadings(level, 0)))
        for level in (model.total, model.transitory, model.permanent)
    )
    return {
        "total": total,
        "transitory": transitory,
        "permanent": permanent,
        "permanent_share": permanent**2 / (permanent**2 + transitory**2),
        "growth_only": float(np.linalg.norm(model.total[2:4] - model.total[:2])),
        "correlation": survey.corr(model.revisions(), min_periods=3),
    }
