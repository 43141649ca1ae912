"""An asset for each step of the model, partitioned by vintage."""

from gdpnow_assets.model.wiring import model_graph
from gdpnow_assets.orchestration.steps import assets_of

model_steps = assets_of(key for key, step in model_graph().steps.items() if step.group)
