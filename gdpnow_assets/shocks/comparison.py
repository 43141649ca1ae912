"""The survey's revisions compared with those of the statistical models (Krane 2006, Table 5 and Figure 5)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gdpnow_assets.shocks.estimation import ShockEstimate
from gdpnow_assets.shocks.model import level_variances
from gdpnow_assets.shocks.revisions import Revisions
from gdpnow_assets.shocks.rivals.fitting import FittedRivals
from gdpnow_assets.shocks.rivals.impulse_responses import scaled_response


@dataclass(frozen=True)
class RivalComparison:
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


def compare(estimate: ShockEstimate, revisions: Revisions, rivals: FittedRivals) -> RivalComparison:
    """As in the paper, the survey's `permanent` deviation is that of e alone, while its share includes w."""
    kinds = ("transitory", "permanent")
    variances = {name: variance[0] for name, variance in level_variances(estimate.parameters).items()}
    total = np.sqrt(sum(variances.values()))
    survey = {"total": total, **{kind: np.sqrt(variances[kind]) for kind in kinds}}
    survey |= {"permanent_share": estimate.permanent_share, "growth_only": total, "correlation": np.nan}
    deviations = {("survey", False): survey}
    paths = {("survey", False): {kind: estimate.responses["estimate"][f"scaled_{kind}"] for kind in kinds}}
    for key, model in rivals.models.items():
        deviation = model.deviations()
        permanent, transitory = deviation["permanent"] ** 2, deviation["transitory"] ** 2
        deviations[key] = deviation | {
            "permanent_share": permanent / (permanent + transitory),
            "growth_only": float(np.linalg.norm(model.total[2:4] - model.total[:2])),
            "correlation": revisions.growth[0].corr(model.revisions(), min_periods=3),
        }
        paths[key] = {kind: scaled_response(getattr(model, kind), revisions.horizon) for kind in kinds}
    names = ["model", "with_cfnai"]
    return RivalComparison(
        pd.DataFrame.from_dict(deviations, orient="index").rename_axis(names),
        pd.concat({key: pd.DataFrame(path) for key, path in paths.items()}, names=[*names, "horizon"]),
    )
