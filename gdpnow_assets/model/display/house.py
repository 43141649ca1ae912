"""The description of the house nowcast."""

from gdpnow_assets.catalog import units
from gdpnow_assets.model.display.components import figure_rows
from gdpnow_assets.model.display.rows import Describers, Description, StepView, counted, growth_phrase
from gdpnow_assets.model.judgment.wiring import House


def _house(house: House, step: StepView) -> Description:
    if not house.views:
        return Description("No view stood on this day, so this is the model's nowcast.")
    sentence = (
        f"With {counted(len(house.views), 'view')}, real GDP grows {growth_phrase(house.gdp, step.quarter)}, "
        f"{house.impact:+z.2f} points from the model's nowcast."
    )
    views = [
        step.forecast(f"View “{view.name}” ({view.status.replace('_', ' ')})", view.impact, units.POINTS)
        for view in house.views.values()
    ]
    return Description(sentence, [*views, *figure_rows(house.components, step)])


DESCRIBERS: Describers = {House: _house}
