"""Each change that the Atlanta Fed has announced acts from its date, and not the day before.

A probe says whether the model in force on a day behaves in the new way. The dates are those of the notes.
"""

from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.model.blend import blend_weight
from gdpnow_assets.model.wiring.keys import FACTOR, HORIZON, SPEC
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets_tests.model.workbench import bumped, edited, month, quarter, raw, rerun, result, run

PROBES = {}


def since(day):
    def register(probe):
        PROBES[probe.__name__] = date.fromisoformat(day), probe
        return probe

    return register


def with_wave(vintage, series_id, months, size):
    series = raw(vintage, series_id)
    return series.with_values(series.values * (1 + size * np.sin(2 * np.pi * np.arange(len(series)) / months)))


@since("2017-10-30")
def remodeler_employment(vintage, day):
    """Remodelers' employment helps to explain improvements."""
    return result(vintage, "bridge/residential/improvements", day).coefficients.get("remodelers", 0) > 0.5


@since("2017-10-30")
def advance_computer_shipments(vintage, day):
    """Computer shipments have the month that only the advance durables report gives."""
    return str(result(vintage, "indicator/real_computer_shipments", day).values.last) == "2026-09"


@since("2017-10-30")
def advance_capital_goods(vintage, day):
    """Aircraft's net shipments have the month that only the advance trade report gives."""
    return str(result(vintage, "indicator/real_aircraft_net_shipments", day).values.last) == "2026-09"


@since("2017-10-30")
def unadjusted_steel_pipe(vintage, day):
    """A season in the price of steel pipe shows in that of structures."""
    seasonal = edited(vintage, WPU101706=with_wave(vintage, "WPU101706", 12, 0.2))
    plain, shaken = (result(case, "price/structures_price", day).values for case in (vintage, seasonal))
    return (shaken / plain).growth().values.std() > 5e-4


@since("2017-10-30")
def detailed_services(vintage, day):
    """Utilities' output moves consumption."""
    key = "bottom_up/pce_services"
    values = run(vintage, key, spec=day)
    utilities = values["monthly_forecast/utilities_to_date"]
    cold = {"monthly_forecast/utilities_to_date": replace(utilities, growth=utilities.growth + 0.1)}
    return rerun(values, key, cold).fitted != values[key].fitted


@since("2017-10-30")
def first_month_inventories(vintage, day):
    """The quarter's first month of investment is taken from the published stocks."""
    keys = [
        f"inventories/published/{name}" for name in ("durable", "nondurable", "wholesale", "retail", "vehicle_dealers")
    ]
    values = run(vintage, *keys, spec=day)
    (last,) = {str(values[key].investment.last) for key in keys}
    return last == "2026-07"


@since("2017-10-30")
def government_ipp(vintage, day):
    """Intellectual property has a share in government spending."""
    values = run(vintage, "bottom_up/federal", "bottom_up/state_local", spec=day)
    federal, local = values["bottom_up/federal"].shares, values["bottom_up/state_local"].shares
    (counted,) = {"defense_ipp" in federal, "nondefense_ipp" in federal, "ipp" in local}
    return counted


@since("2017-10-30")
def price_drift_months(vintage, day):
    """A CPI that has long outrun BEA's price of retail control does not raise that price's newest month."""
    food = raw(vintage, "CUSR0000SAF11")
    faster = edited(vintage, CUSR0000SAF11=food * food.with_values(np.exp(0.005 * np.arange(len(food)))))
    plain, shaken = (result(case, "price/core_retail_price", day).values.growth() for case in (vintage, faster))
    return abs(shaken.values[-1] - plain.values[-1]) < 0.0001


@since("2018-04-30")
def autocorrelated_errors(vintage, day):
    """A long swing of the ISM surveys' own is mostly kept out of the factor."""
    surveys = ["NAPM", "NAPMEI", "NAPMNOI", "NAPMPI", "NAPMSDI"]
    swung = edited(vintage, **{name: with_wave(vintage, name, 60, 0.08) for name in surveys})
    plain, shaken = (result(case, FACTOR, day).values for case in (vintage, swung))
    swing = raw(swung, "NAPM") - raw(vintage, "NAPM")
    leak = np.mean(((shaken - plain) * swing).values) / swing.values.std() / plain.values.std()
    return leak < 0.04


@since("2020-04-30")
def outlier_ranges(vintage, day):
    """A collapse of employment and production reaches the factor."""
    hit = ["PAYEMS", "USPRIV", "USGOOD", "MANEMP", "USTRADE", "INDPRO", "IPMANSICS", "IPFINAL", "IPMAT", "TCU"]
    collapse = edited(vintage, **{name: bumped(raw(vintage, name), "2026-09", 0.8) for name in hit})
    plain, shaken = (result(case, FACTOR, day).values for case in (vintage, collapse))
    return shaken.values[-1] < plain.values[-1] - plain.values.std()


@since("2022-04-29")
def own_lags(vintage, day):
    """A jump in every September is too far back for the forecast to repeat."""
    key, indicator = "monthly_forecast/remodeler_employment", "indicator/remodeler_employment"
    values = run(vintage, key, spec=day)
    series = values[indicator].values
    jumps = series.with_values(series.values * np.where(np.arange(series.start, series.stop) % 12 == 8, 1.1, 1))
    return rerun(values, key, {indicator: replace(values[indicator], values=jumps)}).values.growth().values[-1] < 0.08


@since("2022-04-29")
def consumption_lags(vintage, day):
    """Consumption with a short memory is forecast with fewer than six lags."""
    keys = [f"monthly_forecast/real_pce_{name}" for name in ("used_vehicles", "energy_goods", "other_services")]
    values = run(vintage, *keys, spec=day)
    return min(values[key].own_lags for key in keys) < 6


@since("2022-04-29")
def dummy_months(vintage, day):
    """April 2020 has no bearing on a monthly forecast."""
    key, indicator = "monthly_forecast/real_pce_used_vehicles", "indicator/real_pce_used_vehicles"
    values = run(vintage, key, spec=day)
    lockdown = replace(values[indicator], values=bumped(values[indicator].values, "2020-04", 0.5))
    return rerun(values, key, {indicator: lockdown}).growth == pytest.approx(values[key].growth, abs=1e-10)


@since("2022-04-29")
def subcomponent_lags(vintage, day):
    """The forecast of a part without an indicator is a linear function of its last quarter alone."""
    values = run(vintage, "bridge/residential/dormitories", spec=day)
    span = quarter("1990Q1"), quarter("2020Q1")
    last = values["subcomponents/residential"].parts["dormitories"].growth.lag().window(*span)
    return abs(np.corrcoef(values["bridge/residential/dormitories"].fitted.window(*span), last)[0, 1]) > 1 - 1e-9


@since("2022-04-29")
def dummy_quarters(vintage, day):
    """The spring of 2020 has no bearing on such a forecast."""
    lockdown = edited(vintage, "Q", C295RC=bumped(raw(vintage, "C295RC", "Q"), "2020Q2", 0.5))
    plain, shaken = (result(case, "bridge/residential/dormitories", day).fitted for case in (vintage, lockdown))
    return shaken.values[-1] == pytest.approx(plain.values[-1], abs=1e-10)


def ignores_2020(values, component, monthly, spoil):
    key = f"blend/{component}"
    spoiled = replace(values[monthly], fitted=spoil(values[monthly].fitted))
    return rerun(values, key, {monthly: spoiled}).weight == values[key].weight


def wild_in_2020(fitted):
    return bumped(fitted, "2020Q2", 1e4)


@since("2022-04-29")
def growth_blend_excludes(vintage, day):
    """A bridge's miss in 2020 does not cost it weight."""
    return ignores_2020(run(vintage, "blend/equipment", spec=day), "equipment", "bottom_up/equipment", wild_in_2020)


@since("2023-01-27")
def contribution_blend_excludes(vintage, day):
    """Nor does a miss in trade or inventories."""
    values = run(vintage, "blend/inventories", "blend/goods_imports", spec=day)

    def both_sides(fitted):
        return {side: wild_in_2020(growth) for side, growth in fitted.items()}

    (ignored,) = {
        ignores_2020(values, "inventories", "bottom_up/inventories", wild_in_2020),
        ignores_2020(values, "goods_imports", "bottom_up/goods_trade", both_sides),
    }
    return ignored


@since("2023-01-27")
def blend_memory(vintage, day):
    """Of two models with the same record, the one that was right more recently gets more weight."""
    values, start = run(vintage, HORIZON, spec=day), quarter("1986Q1")
    early, late = (TimeSeries("Q", start, np.repeat(misses, 60)) for misses in ([1.0, 0.0], [0.0, 1.0]))
    return blend_weight(0 * early, early, late, (), values[HORIZON], values[SPEC]) > 0.51


@since("2025-04-30")
def gold_adjustment(vintage, day):
    """January 2025's gold, a tenth of imports, does not count as such."""
    return result(vintage, "indicator/real_goods_imports", day).values.growth().at(month("2025-01")) < 0.04


@since("2025-12-23")
def data_center_deflator(vintage, day):
    """The price of warehouses moves that of offices."""
    dearer = edited(vintage, PCU236221236221=bumped(raw(vintage, "PCU236221236221"), "2026-01", 1.1, lasting=True))
    return result(dearer, "price/office_price", day).values != result(vintage, "price/office_price", day).values


@since("2025-12-23")
def geometric_price_fill(vintage, day):
    """The missing October is the geometric mean of September and November."""
    september, october, november = result(vintage, "price/cpi", day).values.window(month("2025-09"), month("2025-12"))
    return october == pytest.approx(np.sqrt(september * november), rel=1e-12)


@pytest.mark.parametrize("setting", PROBES)
def test_a_change_acts_from_its_date_and_not_the_day_before(simulated_history, setting):
    vintage, (day, probe) = simulated_history.as_of(LAST_DAY), PROBES[setting]
    assert not probe(vintage, day - timedelta(days=1)), probe.__doc__
    assert probe(vintage, day), probe.__doc__


def test_every_dated_change_has_a_probe():
    changes = {
        (setting, day)
        for (_, old), (day, new) in pairwise(sorted(load_catalog().specs.items()))
        for setting, value in new
        if value != getattr(old, setting)
    }
    assert changes == {(setting, day) for setting, (day, _) in PROBES.items()}
