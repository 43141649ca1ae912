"""A home's own catalog files: what they add, their mistakes, and which home's are in force."""

import ast
import json
from datetime import date

import numpy as np
import pytest

from gdpnow_assets import GDPNow
from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.own_formulas import OWN_FUNCTIONS
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.errors import InputError
from gdpnow_assets.freshness import code_version
from gdpnow_assets.model.formula_functions import FUNCTIONS
from gdpnow_assets.operations import nowcasting
from gdpnow_assets.runtime.additions import read_additions, using
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.sources.web import series_of
from gdpnow_assets_tests.conftest import CHECKOUT
from gdpnow_assets_tests.own_files import CARDS, write_catalog, write_series
from gdpnow_assets_tests.stores import copy_store

DAY = date(2010, 9, 7)  # August's card data come on the first business day from the 5th


def with_files(text):
    write_catalog(home := Home.locate(), text)
    return using(read_additions(home))


@pytest.mark.parametrize(
    ("right", "wrong", "key", "problem"),
    [
        ("[regressors]", "[regresors]", "regresors", "the nearest: regressors"),
        ("[series.CARDS]", "[[series]]", "series", "must be a table"),
        ("day = 5", "", "releases.card_data", "takes `lag` and `day`"),
        ("day = 5", "day = 32", "releases.card_data.day", "less than or equal to 31"),
        ("lag = 1", "lag = -1", "releases.card_data.lag", "greater than or equal to 0"),
        ("[releases.card_data]", "[releases.cpi]", "releases.cpi", "can add but not replace"),
        ("[series.CARDS]", "[series.payems]", "series.payems", "already, as PAYEMS"),
        ("[series.CARDS]", '[series."CARD SPENDING"]', "series.CARD SPENDING", "an id is a letter"),
        ('release = "card_data"', 'relase = "card_data"', "series.CARDS.relase", "no such key"),
        ('release = "card_data"', "", "series.CARDS.release", "required"),
        ('release = "card_data"', 'release = "card_dat"', "series.CARDS.release", "the nearest: card_data"),
        ('release = "card_data"', 'release = "cpi"\nsource = "haver"', "series.CARDS.source", "'fred'"),
        ("CARDS / cpi", "CARD / cpi", "indicators.real_card_spending.formula", "the nearest: CARDS"),
        ("CARDS / cpi", "CARDS /", "indicators.real_card_spending.formula", "cannot parse"),
        ("CARDS / cpi", "CARDS / ICSA", "indicators.real_card_spending.formula", "monthly series with a weekly"),
        ("CARDS / cpi", "ICSA", "indicators.real_card_spending.formula", "use month_end_average"),
        ("CARDS / cpi", "3", "indicators.real_card_spending.formula", "gives a number"),
        ("CARDS / cpi", "CARDS * (1 / 0)", "indicators.real_card_spending.formula", "divides by zero"),
        ("CARDS / cpi", "log(CARDS)", "indicators.real_card_spending.formula", "no function 'log'"),
        ("CARDS / cpi", "lag(CARDS, -1)", "indicators.real_card_spending.formula", "a whole number from 1"),
        ("CARDS / cpi", "forecast.auto_sales", "indicators.real_card_spending.formula", "cannot hold"),
        ("CARDS / cpi", "2 * real_card_spending", "indicators.real_card_spending.formula", "built from itself"),
        ("pce_services.other", "pce_services.others", "regressors.pce_services.others", "the nearest: other"),
        ("pce_services.other", "pce_services", "regressors.pce_services", "name a part"),
        ("pce_services.other", "inventories.retail", "regressors.inventories", "under [factor]"),
        ('["real_card_spending"]', '"real_card_spending"', "regressors.pce_services.other", "must be a list"),
        ('["real_card_spending"]', '["CARDS"]', "regressors.pce_services.other", "make an indicator of it"),
        ("[regressors]", '[regressors]\nstructures.wells = ["drilling"]', "regressors.structures.wells", "already"),
        ("[regressors]", '[factor]\nlevel = ["PAYEMS"]\n[regressors]', "factor.level", "has PAYEMS already"),
        ("[regressors]", '[factor]\ngrowth = ["CARDS"]\n[regressors]', "factor.growth", "choose from log_difference"),
    ],
)
def test_a_mistake_names_the_file_and_the_key(right, wrong, key, problem):
    with with_files(CARDS.replace(right, wrong)), pytest.raises(InputError) as refusal:
        load_catalog()
    assert str(refusal.value).startswith(f"{Home.locate().catalog / 'cards.toml'}, at {key}: ")
    assert problem in str(refusal.value)


def test_an_indicator_that_rests_on_the_factor_cannot_join_it():
    indicators = load_catalog().indicators.items()
    name = next(name for name, entry in indicators if any(read.scope == "forecast" for read in entry.formula))
    with with_files(f'[factor]\nlevel = ["2 * {name}"]'), pytest.raises(InputError, match="rests on the model's"):
        load_catalog()


def test_a_second_file_can_use_the_first_ones_names_but_not_repeat_them():
    write_catalog(Home.locate(), '[factor]\nlog_difference = ["real_card_spending"]', "a.toml")
    with with_files(CARDS):
        assert str(load_catalog().factor["log_difference"][-1]) == "real_card_spending"
    write_catalog(Home.locate(), CARDS, "more.toml")
    with with_files(CARDS), pytest.raises(InputError, match=r"more\.toml, at releases\.card_data: .* already"):
        load_catalog()


def test_a_formula_can_name_a_weekly_series_or_one_in_small_letters_by_its_id_alone():
    text = CARDS.replace("CARDS / cpi", "cards / month_end_average(ICSA)").replace("CARDS", "cards")
    with with_files(text):
        read = [reference.raw for reference in load_catalog().indicators["real_card_spending"].formula]
    assert read == [SeriesKey("cards", "M"), SeriesKey("ICSA", "W")]
    assert OWN_FUNCTIONS.keys() <= FUNCTIONS.keys()


@pytest.mark.parametrize("command", ["status", "nowcast", "imports", "view list"])
@pytest.mark.parametrize(("text", "where"), [("[series", "is not valid TOML"), ("[series.X]", "at series.X.title")])
def test_every_command_stops_at_a_mistake_with_one_line(gdpnow, command, text, where):
    write_catalog(Home.locate(), text)
    status, output, error = gdpnow(*command.split())
    assert (status, output, error.count("\n")) == (1, "", 1)
    assert "cards.toml" in error
    assert where in error


def test_a_value_changes_the_version_and_a_comment_does_not():
    def version_with(text):
        with with_files(text):
            return code_version()

    assert version_with("# nothing yet") == code_version() != version_with(CARDS)
    assert version_with(f"# Ours\n{CARDS}".replace("day = 5", "day   = 5  # usually")) == version_with(CARDS)
    assert version_with(CARDS.replace("day = 5", "day = 6")) != version_with(CARDS)


def test_fetch_asks_for_a_series_only_if_it_names_a_source():
    def asked_of(text):
        with with_files(text):
            return [
                name for name in ("fred", "bls", "bea") for series in series_of(name) if series.series_id == "CARDS"
            ]

    assert asked_of(CARDS) == []
    assert asked_of(CARDS.replace("[series.CARDS]", '[series.CARDS]\nsource = "fred"')) == ["fred"]


def test_two_homes_and_an_edit_in_one_process_each_get_their_own_model(unmarked_store, tmp_path):
    plain, own = (GDPNow(tmp_path / name) for name in ("plain", "own"))
    for api in (plain, own):
        copy_store(unmarked_store.path, api.home)
    write_catalog(own.home, CARDS)
    file = write_series(tmp_path / "cards.csv", "cards", "2001-01", np.random.default_rng(0).normal(0, 0.01, 140))
    assert own.import_files(file)["unused"].tolist() == [False]
    assert own.series("real_card_spending", DAY).index[-1].month == 8
    assert own.series("real_card_spending", DAY.replace(day=6)).index[-1].month == 7
    nowcasting.save(own.store, standard := nowcasting.compute(own.store, DAY))

    with_cards = own.nowcast(DAY).attrs
    assert with_cards["gdp"] != standard.growth.gdp
    assert (with_cards["standard_model"], with_cards["additions"]["uses"][0]["why_unused"]) == (False, None)
    assert own.export()[["Out of date", "Model"]].to_numpy().tolist() == [[True, "standard"]]
    without = plain.nowcast(DAY).attrs
    assert (without["gdp"], without["standard_model"], without["additions"]) == (standard.growth.gdp, True, None)

    [model] = own.export(first=DAY, last=DAY, compute=True)["Model"]
    assert model.startswith("Not the standard model (catalog/cards.toml): it adds Real card spending to")
    write_catalog(own.home, "# given up")
    assert own.export()["Out of date"].tolist() == [False]


def test_the_demo_does_not_read_the_homes_files(gdpnow, demo_store):
    write_catalog(Home.locate(), "not even TOML")
    status, output, _ = gdpnow("series", "PAYEMS", "--demo", "--json")
    assert (status, json.loads(output)["data"]) == (0, "simulated")


def test_no_cache_outlives_the_catalog_that_it_was_made_from():
    from_the_catalog = ("load_catalog", "model_graph", "whole_graph", "catalog_names")
    for path in (CHECKOUT / "gdpnow_assets").rglob("*.py"):
        if "@functools.cache\n" not in (source := path.read_text(encoding="utf-8")):
            continue
        for function in ast.parse(source).body:
            if "functools.cache" in map(ast.unparse, getattr(function, "decorator_list", ())):
                calls = {ast.unparse(node.func) for node in ast.walk(function) if isinstance(node, ast.Call)}
                assert calls.isdisjoint(from_the_catalog), f"{path.name}: cache {function.name} with per_catalog"


def test_compare_says_when_there_is_nothing_to_compare_or_a_series_was_never_imported(gdpnow, unmarked_store):
    copy_store(unmarked_store.path, Home.locate())
    arguments = ("compare", "--from", "2010Q1", "--to", "2010Q1", "--days-before", "20")
    assert "there is nothing to compare" in gdpnow(*arguments)[2]
    write_catalog(Home.locate(), CARDS)
    status, output, _ = gdpnow(*arguments)
    assert (status, output.splitlines()[0]) == (0, "Your additions had no effect on any forecast.")
    assert "Not used on 2010-04-10: the store lacks CARDS." in output
    [row] = GDPNow().compare("2010Q1", "2010Q1", 20).forecasts.to_dict("records")
    assert row["with"] == row["without"] != row["naive"]
