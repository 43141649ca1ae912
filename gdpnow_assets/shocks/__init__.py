"""How forecasters read shocks to GDP: how much of a change in the outlook they take to be permanent.

After Spencer Krane, "How Professional Forecasters View Shocks to GDP", Chicago Fed working paper 2006-19.
`study_shocks` runs everything; `study.study_panel` shows the stages, each a pure function.
"""

from typing import TYPE_CHECKING, Any

from gdpnow_assets.shocks.economy import Economy
from gdpnow_assets.shocks.specification import SERIES, Options
from gdpnow_assets.shocks.stored import stored_economy

if TYPE_CHECKING:
    from gdpnow_assets.shocks.study import ShockStudy, study_shocks

__all__ = ["SERIES", "Economy", "Options", "ShockStudy", "stored_economy", "study_shocks"]


def __getattr__(name: str) -> Any:
    """The study is loaded on first use, since statsmodels takes seconds and the report needs none of it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from gdpnow_assets.shocks import study

    return getattr(study, name)
