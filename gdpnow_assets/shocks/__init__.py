"""How forecasters read shocks to GDP: how much of a change in the outlook they take to be permanent.

After Spencer Krane, "How Professional Forecasters View Shocks to GDP", Chicago Fed working paper 2006-19.
`study_shocks` runs everything; `study.study_panel` shows the stages, each a pure function.
"""

from gdpnow_assets.shocks.economy import Economy
from gdpnow_assets.shocks.specification import SERIES, Options
from gdpnow_assets.shocks.stored import stored_economy
from gdpnow_assets.shocks.study import ShockStudy, study_shocks

__all__ = ["SERIES", "Economy", "Options", "ShockStudy", "stored_economy", "study_shocks"]
