"""Each step's result as an economist would read it: a sentence, and figures with their periods, units and status."""

from gdpnow_assets.model.display import components, house, inventories, monthly, outlook, pooled
from gdpnow_assets.model.display.monthly import describe_raw
from gdpnow_assets.model.display.rows import Description, Row, StepView
from gdpnow_assets.model.nowcast import Nowcast

__all__ = ["Description", "Row", "describe_raw", "describe_step"]

_DESCRIBERS = (
    monthly.DESCRIBERS
    | components.DESCRIBERS
    | inventories.DESCRIBERS
    | pooled.DESCRIBERS
    | outlook.DESCRIBERS
    | house.DESCRIBERS
)


def describe_step(key: str, nowcast: Nowcast, periods: int = 3) -> Description:
    """Describe the result of a step that is an asset.

    Args:
        periods: How many published periods of a series to list before those that are anticipated or forecast.
    """
    result = nowcast.values[key]
    return _DESCRIBERS[type(result)](result, StepView(key, nowcast, periods))
