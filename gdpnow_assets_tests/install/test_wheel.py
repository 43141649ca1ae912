"""The wheel, built without a network and run from outside the checkout with this environment's dependencies."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from configparser import ConfigParser
from datetime import date

import numpy as np
import pytest
from dagster import AssetKey, DagsterInstance
from hatchling.builders.wheel import WheelBuilder

from gdpnow_assets import GDPNow
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.runtime.settings import read_settings
from gdpnow_assets.sources.simulated import simulate
from gdpnow_assets.store import Store
from gdpnow_assets_tests.conftest import CHECKOUT
from gdpnow_assets_tests.faults.mishaps import PATIENCE_SECONDS
from gdpnow_assets_tests.own_files import CARDS, write_catalog, write_series


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder that the wheel is unpacked in."""
    folder = tmp_path_factory.mktemp("wheel") / "bibliothèque de prévision"
    [wheel] = WheelBuilder(str(CHECKOUT)).build(directory=str(folder.parent), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture
def desk(tmp_path):
    (folder := tmp_path / "l'équipe des prévisions").mkdir()
    return folder


@pytest.fixture
def gdpnow(installed, desk, monkeypatch):
    """Runs the wheel's command in the desk's folder, and gives its JSON."""
    entry_points = ConfigParser()
    entry_points.read(installed.glob("*.dist-info/entry_points.txt"))
    script = f"import pkgutil; pkgutil.resolve_name({entry_points['console_scripts']['gdpnow']!r})()"
    # -S leaves out the .pth file through which this environment finds the checkout.
    libraries = [str(installed), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(libraries))
    monkeypatch.delenv("GDPNOW_HOME")

    def run(*arguments):
        command = [sys.executable, "-S", "-c", script, *arguments, "--json"]
        outcome = subprocess.run(command, cwd=desk, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
        assert outcome.returncode == 0, outcome.stderr
        return json.loads(outcome.stdout)

    return run


def files_of(root):
    paths = (root / "gdpnow_assets").rglob("*")
    return {path.relative_to(root).as_posix() for path in paths if path.is_file() and "__pycache__" not in path.parts}


def test_it_ships_the_catalog_the_templates_the_schema_and_dagsters_settings(installed):
    shipped = files_of(installed)
    assert shipped == files_of(CHECKOUT)
    wanted = ("catalog/series.toml", "report/templates/page.html", "store/schema.sql", "orchestration/dagster.yaml")
    assert shipped >= {f"gdpnow_assets/{name}" for name in wanted}
    assert [path.name for path in installed.iterdir() if path.suffix != ".dist-info"] == ["gdpnow_assets"]


def test_it_nowcasts_in_a_path_with_spaces_and_accents_with_own_assets_and_without_telemetry(
    gdpnow, desk, simulated_store, monkeypatch
):
    (home := desk / "data" / "demo").mkdir(parents=True)
    shutil.copy(simulated_store.path, home)
    own = '[indicators.tills]\ntitle = "Tills"\nformula = "RSAFS / cpi"\n[regressors]\nipp.originals = ["tills"]'
    write_catalog(Home(home), own)

    nowcast = gdpnow("nowcast", "--demo")
    assert (nowcast["data"], len(nowcast["components"]), nowcast["fallbacks"]) == ("simulated", 13, [])
    assert not nowcast["standard_model"]

    monkeypatch.setenv("DAGSTER_HOME", records := str(home / "dagster"))
    with DagsterInstance.from_config(records) as instance:
        assert instance.get_runs_count() == 1
        assert not instance.telemetry_enabled
        assert {AssetKey([kind, "tills"]) for kind in ("indicator", "monthly_forecast")} <= {*instance.all_asset_keys()}


def test_a_leading_series_is_shown_to_help_and_noise_is_not(gdpnow, desk, monkeypatch):
    """In this economy, spending on services swings enough to show in a few quarters of GDP. Cards lead it."""
    hidden = read_settings("sources/simulated/sectors/consumption")["hidden"]
    monkeypatch.setitem(hidden, "other_services", "flow(8050, 2.2, 0.06, 1.5, services_price)")
    economy, home = simulate(through=date(2014, 12, 31)), Home(desk / "data")
    (store := Store(home.database)).add(economy.delivery)
    spending, random = economy.truth[SeriesKey("DSERRA3M086SBEA", "M")].growth(), np.random.default_rng(0)
    leading = spending.values + random.normal(0, spending.values.std() / 5, len(spending))
    write_series(desk / "cards.csv", "CARDS", spending.first - 2, leading)
    write_series(desk / "noise.csv", "NOISE", spending.first - 2, random.permutation(leading))
    GDPNow(home.root).import_files(desk / "cards.csv", desk / "noise.csv")

    found = {}
    for series in ("CARDS", "NOISE"):
        write_catalog(home, CARDS.replace("CARDS / cpi", "lag(CARDS, 2)").replace("CARDS", series))
        found[series] = gdpnow("compare", "--from", "2008Q1", "--to", "2013Q4", "--days-before", "80", "--workers", "1")
    cards, noise = (found[series]["scores"]["all"] for series in found)
    assert found["CARDS"]["verdict"] == found["CARDS"]["components"]["pce_services"]["verdict"] == "helped"
    assert found["NOISE"]["verdict"] == "not shown to help"
    assert cards["with"] < cards["without"] == noise["without"] < noise["naive"]
    assert not store.scores()
    assert store.query("FROM backtest_forecasts").empty
