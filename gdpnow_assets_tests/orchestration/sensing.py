from dagster import build_sensor_context

from gdpnow_assets.orchestration.registry import definitions
from gdpnow_assets.orchestration.resources import HomeResource


def tick(sensor, instance, home, cursor=None):
    resources = {"home": HomeResource(root=str(home.root))}
    with build_sensor_context(
        instance=instance, cursor=cursor, resources=resources, definitions=definitions
    ) as context:
        return sensor.evaluate_tick(context)
