"""`gdpnow ui --definitions FILE`: a user's own assets beside ours."""

import runpy
import sys
import traceback
from pathlib import Path

import dagster as dg

from gdpnow_assets.errors import InputError

DEFINITIONS_VARIABLE = "GDPNOW_DEFINITIONS"


def with_user_definitions(ours: dg.Definitions, path: Path) -> dg.Definitions:
    """Add the file's `Definitions`, which may include ours, or else the assets, jobs, schedules and sensors in it."""
    sys.path.insert(0, str(path.parent))  # as for a script, so that it can import its neighbours
    try:
        objects = list(runpy.run_path(str(path), run_name=path.stem).values())
        theirs = [found for found in objects if isinstance(found, dg.Definitions) and found is not ours]
        merged = theirs[-1] if theirs else _collect(objects)
        if not any(asset is next(iter(ours.assets or ())) for asset in merged.assets or ()):
            merged = dg.Definitions.merge(ours, merged)
        if not any(isinstance(sensor, dg.AutomationConditionSensorDefinition) for sensor in merged.sensors or ()):
            merged = dg.Definitions.merge(merged, dg.Definitions(sensors=[_automation_sensor()]))
        dg.Definitions.validate_loadable(merged)
    except Exception as error:  # noqa: BLE001  A user's code can raise anything.
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise InputError(f"cannot load {place}: {type(error).__name__}: {error}") from None
    return merged


def _collect(objects: list[object]) -> dg.Definitions:
    assets = [found for found in objects if isinstance(found, dg.AssetsDefinition | dg.AssetSpec)]
    jobs = [found for found in objects if isinstance(found, dg.JobDefinition)]
    schedules = [found for found in objects if isinstance(found, dg.ScheduleDefinition)]
    sensors = [found for found in objects if isinstance(found, dg.SensorDefinition)]
    if not (assets or jobs or schedules or sensors):
        raise ValueError("it defines no asset")
    return dg.Definitions(assets=assets, jobs=jobs, schedules=schedules, sensors=sensors)


def _automation_sensor() -> dg.SensorDefinition:
    """Dagster's own sensor for automation conditions starts switched off."""
    return dg.AutomationConditionSensorDefinition(
        "your_assets",
        target=dg.AssetSelection.all(),
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Materializes your own assets as their automation conditions ask.",
    )
