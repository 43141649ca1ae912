"""What may be stored under a catalog id, and what may not."""

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import Label, SeriesKey
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.importing.checks import find_mismatch, find_warnings
from gdpnow_assets.operations.importing.latest_values import stored_values
from gdpnow_assets.sources.files.tables.qualifiers import qualifier_statements

MONTHS = pd.date_range("2014-01", periods=72, freq="MS")
RANDOM = np.random.default_rng(0)
LEVEL = pd.Series(100 * np.exp(np.cumsum(RANDOM.normal(0.003, 0.005, 72))), MONTHS)
REVISED = LEVEL * np.exp(RANDOM.normal(0, 0.002, 72))
SEASON = pd.Series(np.tile([-9, -10, 2, -1, 5, 1, 2, 4, -4, 0, 2, 14], 6) / 100, MONTHS)
BALANCE = pd.Series(RANDOM.normal(3, 15, 72), MONTHS)


def kind(series_id, new, stored=None, words=""):
    mismatch = find_mismatch(load_catalog().series[series_id, "M"], Label(qualifier_statements([words])), new, stored)
    return mismatch and mismatch.kind


@pytest.mark.parametrize(
    ("series_id", "words", "expected"),
    [
        ("RSAFS", "NSA", "UNADJUSTED"),
        ("RSAFS", "percent change", "GROWTH"),
        ("RSAFS", "chained 2017 dollars", "REAL"),
        ("RSAFS", "2019 = 100", "INDEX"),
        ("INDPRO", "%", "PERCENT"),
        ("PAYEMS", "change, thousands", "CHANGE"),
        ("DSPIC96", "current dollars", "NOMINAL"),
        ("DSPIC96", "per capita", "PER_HEAD"),
        ("NAPM", "consensus", "FORECAST"),
        ("MTSO133FMS", "SA", "ADJUSTED"),
        ("RSAFS", "SA, Mil.$", None),
        ("INDPRO", "Index 2017=100, seasonally adjusted", None),
        ("DSPIC96", "Billions of chained 2017 dollars, SAAR", None),
        ("UNRATE", "Percent", None),
        ("TCU", "percent of capacity", None),
        ("MTSO133FMS", "NSA", None),
        ("PPIACO", "not seasonally adjusted", None),
        ("PCU5312105312101", "real estate brokerage", None),
    ],
)
def test_a_label_is_held_against_the_catalog(series_id, words, expected):
    assert kind(series_id, LEVEL, words=words) == expected


@pytest.mark.parametrize(
    ("series_id", "new", "expected"),
    [
        ("RSAFS", LEVEL / 1000, "SCALE"),
        ("RSAFS", LEVEL.tail(1).shift(freq="MS") * 1000, "SCALE"),
        ("HOUST", LEVEL / 12, "SCALE"),
        ("TCU", LEVEL / 100, "SCALE"),
        ("DSPIC96", LEVEL * 1000, "SCALE"),
        ("INDPRO", np.log(LEVEL), "SCALE"),
        ("INDPRO", 100 * LEVEL.pct_change(24).dropna(), "SCALE"),
        ("INDPRO", LEVEL.diff().dropna(), "SIGN"),
        ("RSAFS", -LEVEL, "SIGN"),
        ("RSAFS", REVISED * (1 + SEASON), "UNADJUSTED"),
        ("RSAFS", (REVISED * (1 + SEASON)).tail(5), "UNADJUSTED"),
        ("PAYEMS", LEVEL * (1 + SEASON / 4), "UNADJUSTED"),
        ("INDPRO", LEVEL.shift(freq="MS"), "SHIFTED"),
    ],
)
def test_values_that_cannot_be_the_stored_series_do_not_fit(series_id, new, expected):
    assert kind(series_id, new, LEVEL) == expected


@pytest.mark.parametrize(
    ("series_id", "new"),
    [
        ("RSAFS", REVISED * 1.03),
        ("RSAFS", LEVEL.tail(1).shift(freq="MS") * 0.85),
        ("INDPRO", REVISED * 1.6),
        ("WPU115", LEVEL / 12),
        ("DSPIC96", REVISED * 0.7),
        ("real_retail_sales", LEVEL * 5000),
        ("PPIACO", LEVEL * (1 + SEASON)),
    ],
)
def test_revisions_and_other_base_years_fit(series_id, new):
    assert kind(series_id, new, LEVEL) is None


def test_a_coarsely_rounded_series_may_be_revised_by_a_step():
    hours = pd.Series(np.repeat([4.0, 4.1, 4.2], 24), MONTHS)
    assert kind("AWOTMAN", hours.tail(6) + np.tile([0, 0.1], 3), hours) is None


def test_a_signed_series_may_cross_zero_but_not_turn_over_or_change_scale():
    kinds = [kind("CFNAI", new, BALANCE) for new in (BALANCE + 2, -BALANCE.tail(1), -BALANCE, BALANCE * 100)]
    assert kinds == [None, None, "SIGN", "SCALE"]


def test_an_adjusted_copy_does_not_fit_a_series_that_the_model_adjusts():
    assert kind("MTSO133FMS", LEVEL, LEVEL * (1 + SEASON)) == "ADJUSTED"


@pytest.mark.parametrize(
    ("new", "stored", "expected"),
    [
        (LEVEL * 5, None, "50,000 to 3,000,000 millions is expected"),
        (LEVEL * 5000 * (1 + SEASON), None, "seasonal pattern"),
        (LEVEL.mask(MONTHS == "2019-03-01", 2e5), LEVEL, "200000 for 2019-03-01"),
    ],
)
def test_weaker_evidence_gives_a_warning(new, stored, expected):
    series = load_catalog().series["RSAFS", "M"]
    (warning,) = find_warnings(series, new, stored)
    assert expected in warning
    assert not list(find_warnings(series, LEVEL * 5000, None))


def test_a_lone_misfit_is_refused_until_the_user_insists(put, store):
    put((LEVEL * 5000).rename("RSAFS"))
    before = store.contents()
    with pytest.raises(InputError, match=r"1/1,000 of the stored copy.*RSAFS \(billions\).*--force"):
        put((LEVEL * 5).rename("RSAFS"))
    assert store.contents() == before
    assert "converted to millions" in put((LEVEL * 5).rename("RSAFS (billions)")).notes[0]
    assert "Stored all the same" in put((LEVEL * 5).rename("RSAFS"), force=True).notes[0]
    assert stored_values(store, [SeriesKey("RSAFS", "M")])["RSAFS", "M"].tolist() == pytest.approx(list(LEVEL * 5))


def test_a_misfit_among_other_series_is_kept_aside(put, store):
    imported = put(pd.DataFrame({"INDPRO": LEVEL, "RSAFS (NSA)": LEVEL * 5000}))
    assert set(store.contents()) == {("INDPRO", "M"), ("RSAFS_UNADJUSTED", "M")}
    assert imported.kept_aside == ("RSAFS_UNADJUSTED",)
    assert "--force" in imported.notes[0]


def test_another_id_does_not_shed_a_qualifier(put):
    with pytest.raises(InputError, match="percent change"):
        put(LEVEL.rename("Sales (% change)"), as_id="RSAFS")
