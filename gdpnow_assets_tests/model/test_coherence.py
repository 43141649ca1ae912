"""A vintage that is partly true vintages and partly revised copies."""

import re
from dataclasses import replace

import numpy as np
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.model.wiring.keys import INVENTORY_TOTAL
from gdpnow_assets_tests.model.workbench import quarter, raw

CATALOG = load_catalog()
PARTS = ("RSMVPD", "RSGASS", "RSBMGESD", "RSFSDP")
CONTROL = "indicator/nominal_retail_control_goods"


@pytest.fixture(scope="module")
def model():
    return Model()


def changed(vintage, name, **fields):
    key = SeriesKey(name, "M")
    return replace(vintage, series={**vintage.series, key: replace(vintage.series[key], **fields)})


def as_copies(vintage, *names):
    for name in names:
        vintage = changed(vintage, name, known_on=None)
    return vintage


def with_first_prints(vintage, name):
    """The series as first published differs from its revised copy by a percent a month."""
    final = raw(vintage, name)
    noise = np.exp(0.01 * np.random.default_rng(0).standard_normal(len(final)))
    return changed(vintage, name, values=final.with_values(final.values * noise), revised=final)


def test_revised_parts_are_taken_from_the_revised_total(model, vintage):
    mixed = model.run(with_first_prints(as_copies(vintage, *PARTS), "RSAFS"))
    assert mixed.values[CONTROL].values == model.run(vintage).values[CONTROL].values
    earlier = mixed.values["reading/earlier/RSAFS"].values
    assert earlier == raw(vintage, "RSAFS").before(vintage.earlier["RSAFS", "M"].values.stop)
    assert any(one.startswith("retail sales: no true vintages of RSMVPD") for one in mixed.fallbacks)


def test_a_family_of_true_vintages_is_left_as_it_is(model, vintage):
    whole = with_first_prints(vintage, "RSAFS")
    assert model.run_step("as_read/raw/monthly/RSAFS", whole) == whole.series["RSAFS", "M"]
    assert not model.run_step("family/retail sales", whole).is_mixed


def test_the_true_vintage_gives_the_month_that_the_copy_lacks(model, vintage):
    starts = raw(vintage, "HOUST")
    mixed = changed(as_copies(vintage, "HOUST1F"), "HOUST", revised=1.1 * starts.before(starts.stop - 1))
    assert model.run_step("reading/raw/monthly/HOUST", mixed).values.values == pytest.approx(1.1 * starts.values)


def test_a_total_without_a_revised_copy_is_used_and_the_noise_is_named(model, vintage):
    family = model.run_step("family/housing starts", as_copies(vintage, "HOUST1F"))
    assert (family.copies, family.unmatched) == ({}, (("HOUST", "M"),))
    assert family.note == (
        "housing starts: no true vintages of HOUST1F; "
        "they are set against true vintages of HOUST, which adds their revisions as noise"
    )


def test_the_share_of_true_vintages_counts_a_copy_that_was_read_in_place_of_one(model, vintage):
    nowcast = model.run(with_first_prints(as_copies(vintage, *PARTS), "RSAFS"))
    present = [key for key, observed in vintage.series.items() if observed.values and key not in vintage.aside]
    assert nowcast.summary()["real_time_share"] == pytest.approx(1 - (len(PARTS) + 1) / len(present))
    assert nowcast.as_read.series["RSAFS", "M"].known_on is nowcast.as_read.earlier["RSAFS", "M"].known_on is None


def test_a_step_depends_on_the_whole_family_of_a_series_that_it_reads_and_on_no_other():
    readers = [key for key, step in model_graph().steps.items() if step.group]
    read = {key: set(model_graph().dependencies(key)) for key in readers}
    for members in CATALOG.family_members.values():
        family = set(map(keys.raw, members))
        assert all(family <= sources or family.isdisjoint(sources) for sources in read.values())
    assert {key for key in read["accounts"] if key.startswith("raw/monthly")} == set()


def test_no_series_is_in_two_families():
    members = [key for family in CATALOG.family_members.values() for key in set(family)]
    assert len(members) == len(set(members))


def test_the_quarter_of_a_vintage_is_found_from_the_accounts_alone(model, vintage):
    assert model.own_quarter(vintage) == model.run(vintage).quarter
    needed = model_graph().upstream([keys.HORIZON])
    assert needed[-2:] == [keys.ACCOUNTS, keys.HORIZON] and keys.FACTOR not in needed


def test_revised_book_values_give_both_quarters_of_the_change_in_inventory_investment(model, vintage, economy):
    assert model.run(vintage).values[INVENTORY_TOTAL].last_quarter is None
    last = model.run(as_copies(vintage, "AMDMTI")).values[INVENTORY_TOTAL].last_quarter
    # The wedge between Census's book values and BEA's has a standard deviation of 12,000.
    assert last == pytest.approx(economy.truth["A014RX", "Q"].at(quarter("2026Q2")), abs=24_000)


def test_each_difference_of_two_monthly_series_in_the_catalog_is_within_a_family():
    family = {key.series_id: name for name, members in CATALOG.family_members.items() for key in members}
    entries = (CATALOG.indicators | CATALOG.prices).items()
    texts = [str(formula) for name, entry in entries for formula in entry.alternatives(name)]
    pairs = {pair for text in texts for pair in re.findall(r"(?<![.\w])([A-Z]\w+) - ([A-Z]\w+)\b", text)}
    assert len(pairs) > 5
    # The data centers' share of offices only weights two prices.
    assert {pair for pair in pairs if family.get(pair[0], 0) != family.get(pair[1], 1)} == {
        ("PROFCONS", "VIP_PRIV_DATA_CENTER")
    }


@pytest.mark.parametrize(
    ("copies", "components"),
    [
        ((), set()),
        (("PNRESCONS",), {"structures"}),
        (("BOPSIMP",), {"services_imports", "services_exports"}),
        (("TOTALSA", "UMCSENT"), set()),  # a proxy that is not needed, and a series of the factor alone
    ],
)
def test_a_component_is_real_time_unless_it_used_a_revised_copy(model, vintage, copies, components):
    summary = model.run(as_copies(vintage, *copies)).summary()
    sizes = {name: abs(one["contribution"]) for name, one in summary["components"].items()}
    assert {name for name, real_time in summary["real_time_components"].items() if not real_time} == components
    assert 1 - summary["real_time_gdp_share"] == pytest.approx(sum(map(sizes.get, components)) / sum(sizes.values()))


def test_with_revised_accounts_no_component_is_real_time(model, vintage):
    series = {key: replace(one, known_on=None) if key.frequency == "Q" else one for key, one in vintage.series.items()}
    assert model.run(replace(vintage, series=series)).summary()["real_time_gdp_share"] == 0
