"""An asset for each step of the model, partitioned by vintage."""

from gdpnow_assets.model.pooling.wiring import whole_graph
from gdpnow_assets.orchestration.steps import assets_of

model_steps = assets_of(key for key, step in whole_graph().steps.items() if step.group)
