"""Bridge equations (C5, C6, I1) and construction spending anticipated from starts (I4)."""

from datetime import date

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.tsa.ar_model import AutoReg

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.timeseries import TimeSeries, stack, total
from gdpnow_assets.model.factor import Factor
from gdpnow_assets.model.formula_functions.early_estimates import extend_by_bvar, extend_by_distributed_lag
from gdpnow_assets.model.wiring.keys import ACCOUNTS, FACTOR, HORIZON, SPEC
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets_tests.model.workbench import month, quarter, raw, rerun, result, rmse, run, without

COMPONENTS = list(load_catalog().bridges)
DRILLING, WELLS = "monthly_forecast/drilling", "bridge/structures/wells"
# Days on which industrial production lacks that many months of 2026Q3.
MISSING = {3: date(2026, 8, 3), 2: date(2026, 8, 20), 1: date(2026, 9, 20), 0: LAST_DAY}
SAMPLE = quarter("1985Q1"), quarter("2026Q3")


@pytest.fixture(scope="module")
def today(vintage):
    return run(vintage, ACCOUNTS, *(f"bottom_up/{name}" for name in COMPONENTS))


@pytest.fixture(scope="module")
def wells(simulated_history):
    return {missing: run(simulated_history.as_of(day), WELLS) for missing, day in MISSING.items()}


def replayed_growth(forecast):
    return (forecast.current / forecast.previous).log()


@pytest.mark.parametrize("missing", [1, 2, 3])
def test_each_past_quarter_is_rebuilt_with_the_months_that_are_missing_today(wells, missing):
    """With one lag and no factor, statsmodels can make each quarter's forecast from what was out at the time."""
    values = wells[missing]
    plain = values[SPEC].model_copy(update={"own_lags": (1, 1), "forecast_factor_lags": 0, "dummy_months": ()})
    replayed = replayed_growth(rerun(values, DRILLING, {FACTOR: Factor(), SPEC: plain}))

    series = values["indicator/drilling"].values
    model = AutoReg(series.growth().values, 1).fit()
    for past in map(quarter, ["1985Q1", "2001Q4", "2026Q2", "2026Q3"]):
        known = series.before(3 * past + 3 - missing)
        climb = model.apply(known.growth().values).forecast(missing).cumsum()
        months = known.followed_by(known.values[-1] * np.exp(climb))
        assert replayed.at(past) == pytest.approx(months.quarterly_mean().growth().at(past), abs=1e-10)


def test_the_rebuilt_history_is_exact_with_no_month_missing_and_worse_with_each(wells):
    errors = []
    for missing in range(4):
        actual = wells[missing]["indicator/drilling"].values.quarterly_mean().growth()
        errors.append(rmse((replayed_growth(wells[missing][DRILLING]) - actual).window(*SAMPLE)))
    assert errors[0] < 1e-12
    assert all(np.diff(errors) > 0.005)


@pytest.mark.parametrize("missing", [0, 2])
def test_a_bridge_is_least_squares_on_the_rebuilt_history(wells, missing):
    values = wells[missing]
    growth, regressor = values["subcomponents/structures"].parts["wells"].growth, replayed_growth(values[DRILLING])
    fit = sm.OLS(growth.window(*SAMPLE), sm.add_constant(regressor.window(*SAMPLE))).fit()
    assert list(values[WELLS].coefficients.values()) == pytest.approx(fit.params)
    assert values[WELLS].fitted.values[-1] == pytest.approx(fit.params @ [1, regressor.values[-1]])


@pytest.mark.parametrize(
    "part",
    [
        "structures/wells",
        "structures/buildings",
        "equipment/core",
        "equipment/computers",
        "equipment/aircraft",
        "equipment/autos",
        "equipment/trucks",
        "residential/permanent_site",
        "residential/brokerage",
        "ipp/software",
        "state_local/structures",
        "federal/nondefense_structures",
    ],
)
def test_a_line_that_moves_one_for_one_with_its_source_data_gets_a_slope_of_one(today, part):
    _, slope = today[f"bridge/{part}"].coefficients.values()
    assert slope == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("component", COMPONENTS)
def test_the_parts_actual_growth_adds_up_to_the_components(today, component):
    """Equation 7 is an approximation to the Fisher index, which is what this allows for."""
    split = today[f"subcomponents/{component}"]
    added = total([part.share * part.growth for part in split.parts.values()])
    actual = today[ACCOUNTS].quantities[component].growth()
    assert split.partition == load_catalog().bridges[component].partitions[0].name
    assert rmse((added - actual).window(*SAMPLE)) < 0.1 * actual.values.std()


def test_a_residual_part_is_what_the_named_parts_leave(today, economy):
    """Buildings are found by taking wells and mines out of structures; here they are added up instead."""
    lines = {"W001RC": "W001RA", "C307RC": "B307RA", "W003RC": "W003RA", "W004RC": "W004RA"}
    span = SAMPLE[0] - 1, quarter("2026Q2")
    values, quantities = (
        stack([economy.truth[code, "Q"] for code in codes], *span) for codes in (lines, lines.values())
    )
    shares = values / values.sum(axis=1, keepdims=True)
    tornqvist = ((shares[1:] + shares[:-1]) / 2 * np.diff(np.log(quantities), axis=0)).sum(axis=1)
    buildings = today["subcomponents/structures"].parts["buildings"].growth
    assert buildings.window(span[0] + 1, span[1]) == pytest.approx(tornqvist, abs=5e-5)


def test_a_line_that_bea_subtracts_has_a_negative_share(today, vintage):
    share = raw(vintage, "W145RC", "Q").values[-1] / raw(vintage, "A829RC", "Q").values[-1]
    assert today["bottom_up/state_local"].shares["sales"] == pytest.approx(-share)


def test_a_missing_line_gives_the_next_partition_and_is_named(vintage):
    split = result(without(vintage, "C281RC", frequency="Q"), "subcomponents/equipment")
    assert split.fallbacks == ("equipment: lacks C281RC; used five parts",)
    assert total([part.share for part in split.parts.values()]).values == pytest.approx(1)


def test_a_part_whose_indicator_is_missing_becomes_an_autoregression(vintage):
    bridge = result(without(vintage, "IPN213111S"), WELLS)
    assert bridge.equation == "AR(1)"
    assert bridge.fallbacks == ("structures (wells): lacks IPN213111S; left out drilling",)


def test_spending_that_is_a_fixed_spread_of_starts_is_anticipated_exactly():
    starts = TimeSeries("M", 400, np.random.default_rng(0).uniform(50, 150, 120))
    spending = 0.2 * starts + 0.5 * starts.lag() + 0.3 * starts.lag(4)
    anticipated = extend_by_distributed_lag(spending.before(spending.stop - 2), starts, 12)
    assert anticipated.values == pytest.approx(spending.values)


def test_anticipating_construction_from_starts_beats_no_change(economy, today):
    spec, truth = today[SPEC], {key.series_id: series for key, series in economy.truth.items()}
    houses, apartments = truth["VIP_PRIV_NEW_SINGLE_FAMILY"], truth["VIP_PRIV_NEW_MULTIFAMILY"]
    started = today["indicator/single_family_starts_value"].values * today["deflator/house_price"].values
    units, months = truth["HOUST"] - truth["HOUST1F"], np.arange(month("2016-01"), month("2026-01"))

    def single(at):
        return extend_by_distributed_lag(houses.before(at), started.before(at + 1), spec.construction_months)

    def multi(at):
        return extend_by_bvar(
            apartments.before(at), units.before(at + 1), spec.multifamily_lags, spec.multifamily_tightness
        )

    for anticipate, actual, bound in [(single, houses, 0.35), (multi, apartments, 0.8)]:
        errors = [np.log(anticipate(at).at(at) / actual.at(at)) for at in months]
        assert rmse(errors) < bound * rmse(actual.growth().take(months))


def test_new_housing_has_the_month_that_only_starts_give(today, vintage, economy):
    horizon, september = today[HORIZON], month("2026-09")
    assert raw(vintage, "VIP_PRIV_NEW_SINGLE_FAMILY").stop == september
    assert today["indicator/real_new_housing_construction"].values.stop == horizon.stop
    anticipated = today["indicator/single_family_construction"].values.at(september)
    assert anticipated == pytest.approx(economy.truth["VIP_PRIV_NEW_SINGLE_FAMILY", "M"].at(september), rel=0.01)
