"""How forecasters read shocks to GDP: how much of a change in the outlook they take to be permanent.

After Spencer Krane, "How Professional Forecasters View Shocks to GDP", Chicago Fed working paper 2006-19.
Start reading at `study.study_shocks`, which calls each stage in turn.
"""

from typing import TYPE_CHECKING, Any

from gdpnow_assets.shocks.economy import Economy, stored_economy
from gdpnow_assets.shocks.specification import SERIES, Options

if TYPE_CHECKING:
    from gdpnow_assets.shocks.study import ShockStudy, study_shocks

__all__ = ["SERIES", "Economy", "Options", "ShockStudy", "stored_economy", "study_shocks"]


def __getattr__(name: str) -> Any:
    """Import the study on first use, because statsmodels takes seconds to load and the report does not need it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from gdpnow_assets.shocks import study

    return getattr(study, name)
