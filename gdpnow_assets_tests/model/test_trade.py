"""Exports and imports made to agree with their net contribution (T1)."""

from datetime import date

import numpy as np
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.model.monthly import forecast_indicator
from gdpnow_assets.model.wiring.keys import ACCOUNTS, FACTOR, HORIZON, SPEC
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets_tests.model.workbench import month, quarter, raw, result, rmse, run, without

PLANS = load_catalog().trade
KEYS = {kind: f"bottom_up/{kind}_trade" for kind in PLANS}


@pytest.fixture(scope="module")
def vintage(simulated_history):
    """Trade is out through June, so all three months of the quarter are forecast."""
    return simulated_history.as_of(date(2026, 8, 10))


@pytest.fixture(scope="module")
def early(vintage):
    return run(vintage, *KEYS.values())


@pytest.fixture(scope="module")
def late(simulated_history):
    return run(simulated_history.as_of(LAST_DAY), *KEYS.values(), "blend/goods_exports", "blend/goods_imports")


def real_months(values, kind, flow):
    return values[f"indicator/{flow.real}"].values.followed_by(values[KEYS[kind]].forecast[flow.component].values)


@pytest.mark.parametrize("kind", PLANS)
def test_equation_9_holds_in_each_forecast_month(early, vintage, kind):
    contributions = []
    for flow in (PLANS[kind].exports, PLANS[kind].imports):
        real = real_months(early, kind, flow)
        dollars = real * early[f"deflator/{flow.price}"].values
        # The accounts' coverage differs a little from that of the monthly figures.
        line = raw(vintage, load_catalog().components[flow.component].line, "Q")
        coverage = (line / dollars.quarterly_mean()).values[-4:].mean()
        contributions.append((coverage * dollars / early["monthly_nominal_gdp"].values).lag() * real.growth())
    net = early[KEYS[kind]].net_contribution
    assert (str(net.first), len(net)) == ("2026-07", 3)
    assert (contributions[0] - contributions[1]).values[-3:] == pytest.approx(net.values, rel=1e-3, abs=1e-8)


@pytest.mark.parametrize("kind", PLANS)
def test_exports_and_imports_are_shifted_by_equal_and_opposite_amounts(early, kind):
    shifts = []
    for flow in (PLANS[kind].exports, PLANS[kind].imports):
        inputs = (early[key] for key in (f"indicator/{flow.real}", FACTOR, HORIZON, SPEC))
        alone = forecast_indicator(flow.real, "log_difference", False, *inputs).values
        shifts.append((real_months(early, kind, flow).growth() - alone.growth()).values[-3:])
    assert np.abs(shifts[0]).min() > 1e-6
    assert shifts[0] == pytest.approx(-shifts[1])


def test_monthly_gdp_averages_to_the_quarters_and_then_grows_four_and_a_half_percent_a_year(early, vintage):
    months, published = early["monthly_nominal_gdp"].values, raw(vintage, "A191RC", "Q")
    assert months.quarterly_mean().before(published.stop).values == pytest.approx(published.values)
    assert np.exp(12 * months.growth().since(month("2026-07")).values) == pytest.approx([1.045] * 3)


def test_with_all_months_out_nothing_is_forecast(late):
    goods = late[KEYS["goods"]]
    actual = late["indicator/real_goods_imports"].values.quarterly_mean().growth().since(quarter("1985Q1"))
    assert not goods.forecast["goods_imports"]
    assert goods.fitted["goods_imports"].values == pytest.approx(actual.values)


@pytest.mark.parametrize("component", ["goods_exports", "goods_imports", "services_exports", "services_imports"])
def test_the_monthly_model_tracks_the_accounts_and_better_so_as_months_come_in(early, late, component):
    key, actual = KEYS[component.split("_")[0]], late[ACCOUNTS].quantities[component].growth()
    first, last = (rmse((values[key].fitted[component] - actual).values) for values in (early, late))
    assert last < 0.7 * first
    assert first < actual.values.std()


def test_exports_and_imports_share_one_blend_weight(late):
    assert late["blend/goods_exports"].weight == late["blend/goods_imports"].weight > 0.8


def test_without_monthly_imports_both_sides_are_left_to_the_bvar(vintage):
    bare = without(vintage, "BOPSIMP")
    assert result(bare, KEYS["services"]).fallbacks == ("services trade: lacks BOPSIMP; has no monthly forecast",)
    exports = result(bare, "blend/services_exports")
    assert (exports.weight, exports.blended) == (0, exports.bvar)
