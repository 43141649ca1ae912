"""Data reach the model under their other names, or the user is told that they do not."""

import json

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import catalog_names, known_id, likely_ids
from gdpnow_assets.catalog.profiles import load_profiles
from gdpnow_assets.errors import InputError
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets_tests.stores import copy_store


def test_every_name_and_bound_leads_to_a_series_of_the_catalog():
    ids = {key.series_id for key in load_catalog().series}
    assert {*catalog_names().values(), *load_profiles().bounds} <= ids


@pytest.mark.parametrize(
    ("name", "series_id"),
    [
        ("ces0500000001", "USPRIV"),
        ("IP.B50001.S", "INDPRO"),
        ("NFP  T Index", "PAYEMS"),
        ("NAPMNEWO", "NAPMNOI"),
        ("ISM/MAN_PMI", "NAPM"),
        ("EIUIR2", "IR2"),
        ("PCU331---331---", "PCU331331"),
        ("CEU0000000001", None),
        ("NFP TCH Index", None),
    ],
)
def test_an_alias_is_the_same_series_and_no_relative_of_it(name, series_id):
    assert known_id(name) == series_id


@pytest.mark.parametrize(
    ("name", "likely"),
    [("US ISM Mfg PMI", ["NAPM"]), ("ism_services", ["NMFCI"]), ("Housing Starts", ["HOUST"]), ("china_pmi", [])],
)
def test_a_name_suggests_a_series(name, likely):
    assert likely_ids(name) == likely


def test_a_file_that_the_model_will_not_read_says_so_and_is_not_guessed(put, store):
    notes = put("date,ISM\n2024-01,49.1\n").notes
    assert "the model will read nothing" in notes[0]
    assert "--as NAPM" in notes[1]
    assert list(store.contents()) == [("ISM", "M")]


def test_values_suggest_a_series_in_other_units(put):
    levels = pd.DataFrame(
        np.random.default_rng(1).normal(100, 2, (30, 2)), pd.period_range("2020", periods=30, freq="M")
    )
    put(levels.set_axis(["INDPRO", "IPMAT"], axis=1))
    assert (
        "by its values, mine may be Industrial production: materials (IPMAT)"
        in put((levels[1] * 3).rename("mine")).notes[1]
    )


def test_as_names_one_series_or_several(put, store):
    put("date,a\n2024-01,49.1\n", as_id="napm")
    put("date,b,c\n2024-01,52,1\n", as_id=["B=NMFCI"])
    assert {key.series_id for key in store.contents()} == {"NAPM", "NMFCI", "c"}


@pytest.mark.parametrize(
    ("as_id", "message"),
    [("NAPM", "several series: it has a, b"), ("c=NAPM", "no series 'c'"), ("a=b", "two series"), ("a=", "NAME=ID")],
)
def test_as_is_refused_where_it_is_unclear(put, as_id, message):
    with pytest.raises(InputError, match=message):
        put("date,a,b\n2024-01,1,2\n", as_id=as_id)


def test_a_dry_run_shows_what_the_import_then_does(gdpnow, unmarked_store, tmp_path):
    store = copy_store(unmarked_store.path, Home.locate())
    sales = store.history().as_of(LAST_DAY).series["RSAFS", "M"].values.to_pandas().tail(1)
    (path := tmp_path / "sales.csv").write_text(f"date,sales\n{sales.index[0]},{1.02 * sales.iloc[0]}\n")
    arguments, content = ("import", path, "--as", "RSAFS", "--known-on", LAST_DAY), store.path.read_bytes()
    shown = json.loads(gdpnow(*arguments, "--dry-run", "--json")[1])
    assert store.path.read_bytes() == content
    (change,) = shown["changes"]
    assert (change["series_id"], change["added"], change["revised"]) == ("RSAFS", 0, 1)
    assert change["largest_revision_percent"] == pytest.approx(2)
    assert gdpnow(*arguments)[0] == 0
    assert shown["before"]["gdp"] != shown["after"]["gdp"] == Model().run(store.history().as_of(LAST_DAY)).growth.gdp


def test_a_dry_run_in_an_empty_home_makes_no_store(gdpnow, tmp_path):
    (tmp_path / "new.csv").write_text("date,NAPM\n2024-01,49.1\n")
    code, output, _ = gdpnow("import", tmp_path / "new.csv", "--dry-run")
    assert code == 0
    assert "NAPM (M)" in output
    assert "after: none" in output
    assert not Home.locate().database.exists()
