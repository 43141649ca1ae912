"""The models that forecast GDP directly (Higgins 2014, section 4), as steps that follow the nowcast's."""

import functools
from functools import partial

from gdpnow_assets.evaluation.rivals.autoregressions import factor_augmented, rolling
from gdpnow_assets.evaluation.rivals.mixed_frequency import mixed_frequency_bvar
from gdpnow_assets.evaluation.rivals.settings import Rivals
from gdpnow_assets.model.graph import Graph, Step
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.runtime.settings import read_settings


@functools.cache
def rival_settings() -> Rivals:
    return Rivals(**read_settings("evaluation/rivals/settings"))


@functools.cache
def rival_graph() -> Graph:
    """Its inputs are nodes of the model's graph."""
    settings, mixed = rival_settings(), rival_settings().mixed_frequency_bvar
    published = {"accounts": keys.ACCOUNTS, "horizon": keys.HORIZON, "spec": keys.SPEC}
    monthly = {key: key for key in (*mixed.trending, mixed.survey, mixed.starts)}
    return Graph(
        [
            Step("ar2", None, "Rolling AR(2)", partial(rolling, settings.ar2), published),
            Step(
                "factor_ar2",
                None,
                "Factor-augmented AR(2)",
                partial(factor_augmented, settings.factor_ar2),
                {"activity": settings.factor_ar2.activity, "factor": keys.FACTOR, **published},
            ),
            Step(
                "mixed_frequency_bvar",
                None,
                "Mixed-frequency BVAR",
                partial(mixed_frequency_bvar, mixed),
                {"monthly": monthly, **published},
            ),
        ]
    )
