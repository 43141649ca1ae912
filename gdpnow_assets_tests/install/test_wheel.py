"""The wheel, built without a network and run from outside the checkout with this environment's dependencies."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from configparser import ConfigParser

import pytest
from dagster import DagsterInstance
from hatchling.builders.wheel import WheelBuilder

from gdpnow_assets_tests.conftest import CHECKOUT
from gdpnow_assets_tests.faults.mishaps import PATIENCE_SECONDS


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder that the wheel is unpacked in."""
    folder = tmp_path_factory.mktemp("wheel") / "bibliothèque de prévision"
    [wheel] = WheelBuilder(str(CHECKOUT)).build(directory=str(folder.parent), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    return folder


def files_of(root):
    paths = (root / "gdpnow_assets").rglob("*")
    return {path.relative_to(root).as_posix() for path in paths if path.is_file() and "__pycache__" not in path.parts}


def test_it_ships_the_catalog_the_templates_the_schema_and_dagsters_settings(installed):
    shipped = files_of(installed)
    assert shipped == files_of(CHECKOUT)
    wanted = ("catalog/series.toml", "report/templates/page.html", "store/schema.sql", "orchestration/dagster.yaml")
    assert shipped >= {f"gdpnow_assets/{name}" for name in wanted}
    assert [path.name for path in installed.iterdir() if path.suffix != ".dist-info"] == ["gdpnow_assets"]


def test_it_nowcasts_in_a_path_with_spaces_and_accents_and_without_telemetry(
    installed, simulated_store, tmp_path, monkeypatch
):
    entry_points = ConfigParser()
    entry_points.read(installed.glob("*.dist-info/entry_points.txt"))
    script = f"import pkgutil; pkgutil.resolve_name({entry_points['console_scripts']['gdpnow']!r})()"
    # -S leaves out the .pth file through which this environment finds the checkout.
    libraries = [str(installed), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(libraries))
    monkeypatch.delenv("GDPNOW_HOME")
    desk = tmp_path / "l'équipe des prévisions"
    (home := desk / "data" / "demo").mkdir(parents=True)
    shutil.copy(simulated_store.path, home)

    outcome = subprocess.run(
        [sys.executable, "-S", "-c", script, "nowcast", "--demo", "--json"],
        cwd=desk,
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )
    assert outcome.returncode == 0, outcome.stderr
    nowcast = json.loads(outcome.stdout)
    assert (nowcast["data"], len(nowcast["components"]), nowcast["fallbacks"]) == ("simulated", 13, [])

    monkeypatch.setenv("DAGSTER_HOME", records := str(home / "dagster"))
    with DagsterInstance.from_config(records) as instance:
        assert instance.get_runs_count() == 1
        assert not instance.telemetry_enabled
