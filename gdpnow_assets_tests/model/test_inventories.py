"""Inventories against the simulated economy, whose turnover patterns and valuation adjustments are known."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.optimize import least_squares

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.timeseries import TimeSeries, overlap, stack, total
from gdpnow_assets.econometrics.bvar import fit_bvar
from gdpnow_assets.model.inventories.total import OWN_MONTHS, QUARTERLY, SYSTEM
from gdpnow_assets.model.wiring.keys import HORIZON, INVENTORY_TOTAL, NOWCAST, SPEC
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets.store.history import History
from gdpnow_assets_tests.model.workbench import edited, eve, month, quarter, raw, rerun, result, rmse, run, without

INDUSTRIES = load_catalog().inventories.industries
CENSUS = [name for name, industry in INDUSTRIES.items() if industry.book]
MONTHLY = [name for name, industry in INDUSTRIES.items() if industry.drivers]
QUARTERS = range(quarter("2023Q1"), quarter("2025Q1"))
JOINT = "inventories/system"
PUBLISHED_FLOWS = ["I30D", "I30N", "I42W", "I44", "I441", "N631RX"]


@pytest.fixture(scope="module")
def today(vintage):
    return run(vintage, INVENTORY_TOTAL)


@pytest.fixture(scope="module")
def eves(simulated_history):
    """The model on the day before each of some advance estimates."""
    return [run(eve(simulated_history, "gdp", period), INVENTORY_TOTAL, "blend/inventories") for period in QUARTERS]


@pytest.fixture(scope="module")
def true_iva(economy):
    iva = {code: economy.truth[code, "M"] / 12 for code in ("I30D", "I30N", "I42W", "I44", "I441")}
    return dict(zip(CENSUS, [iva["I30D"], iva["I30N"], iva["I42W"], iva["I44"] - iva["I441"]], strict=True))


def investment_by_stocks(read):
    """In dollars. Chained dollars do not add up, so retail less dealers is only close."""

    def dollars(code):
        return read(f"{code}RX").change() * read(f"{code}RC") / read(f"{code}RX")

    flows = [dollars("N377"), dollars("N378"), dollars("N802"), dollars("N382") - dollars("N864")]
    return dict(zip(CENSUS, flows, strict=True))


@pytest.fixture(scope="module")
def by_book_values(economy, true_iva):
    """BEA's final real change in inventories, had it used Census's book values."""
    true_investment = investment_by_stocks(lambda code: economy.truth[code, "M"])
    books = [economy.truth[next(iter(INDUSTRIES[name].book)).raw] for name in CENSUS]
    gaps = [book.change() + true_iva[name] - true_investment[name] for name, book in zip(CENSUS, books, strict=True)]
    deflator = economy.truth["A371RC", "Q"] / economy.truth["A371RX", "Q"]
    return economy.truth["A014RX", "Q"] + 12 * total(gaps).quarterly_mean() / deflator


def flows_of(values, name):
    return values[f"inventories/published/{name}"]


@pytest.mark.parametrize("name", CENSUS)
def test_the_fitted_turnover_predicts_the_iva_nearly_as_the_true_one_does(today, economy, name):
    """An error of a third of the discrepancy adds about 5 percent to the error of the prediction."""
    flows = flows_of(today, name)
    lots = [((cost.lag() + 2 * cost + cost.lag(-1)) / 4, age) for cost in flows.costs for age in range(5)]
    bought = [(flows.book / cost.lag(age)).change() * cost for cost, age in lots]
    best = total([share * lot for share, lot in zip(economy.turnover[name], bought, strict=True)]) - flows.book.change()
    fitted = today[f"inventories/valuation/{name}"].predicted
    assert rmse(((fitted - best) / flows.book).values) < rmse(((flows.iva - best) / flows.book).values) / 3


@pytest.mark.parametrize("name", ["wholesale", "retail"])
def test_the_persistence_of_the_discrepancy_is_recovered(today, name):
    """The economy's is 0.4. Manufacturers' costs pass through X-13, whose errors add to theirs."""
    assert today[f"inventories/valuation/{name}"].persistence == pytest.approx(0.4, abs=0.1)


def whitened_errors(var, data, months):
    lagged = np.hstack([data[-months - lag : -lag] for lag in range(1, var.lags + 1)])
    return np.linalg.solve(np.linalg.cholesky(var.covariance), (data[-months:] - var.constant - lagged @ var.slopes).T)


def maximize_likelihoods(values):
    """Step 7f by a general optimizer: each industry's real investment over the last year.

    Up to a constant, the log likelihood is minus half the squared standardized errors of the core BVAR, of each
    block's last equation given its drivers, and of each discrepancy's AR(1).
    """
    core, spec, stop = values["inventories/core_bvar"], values[SPEC], values[HORIZON].stop
    start, names = stop - 12, list(core.series)
    flows = {name: flows_of(values, name) for name in MONTHLY}
    series = [
        *core.series.values(),
        *((industry.investment / industry.unit).since(spec.inventory_start) for industry in flows.values()),
    ]
    blocks = []
    for own, name in enumerate(MONTHLY, start=len(names)):
        columns = [*map(names.index, INDUSTRIES[name].drivers), own]
        block = [series[column] for column in columns]
        var = fit_bvar(stack(block, *overlap(block)), spec.inventory_lags, spec.inventory_block_tightness, 0.0)
        blocks.append((columns, var))
    known = stack(series, start, stop)
    missing = np.isnan(known)

    def complete(unknowns):
        data = known.copy()
        data[missing] = unknowns
        own = zip(MONTHLY, data[:, len(names) :].T, strict=True)
        return data, {name: flows[name].unit * TimeSeries("M", start, scaled) for name, scaled in own}

    def errors(unknowns):
        data, investment = complete(unknowns)
        found = [whitened_errors(core.var, data[:, : len(names)], 6).ravel()]
        found += [whitened_errors(var, data[:, columns], 6)[-1] for columns, var in blocks]
        for name in CENSUS:
            one, valuation = flows[name], values[f"inventories/valuation/{name}"]
            iva = investment[name] * one.price - one.book.change()
            discrepancy = (iva - valuation.predicted) / one.price
            shocks = discrepancy - valuation.intercept - valuation.persistence * discrepancy.lag()
            found.append(shocks.window(one.iva.stop, one.book.stop) / valuation.deviation)
        return np.concatenate(found)

    return complete(least_squares(errors, np.zeros(missing.sum()), x_scale="jac", xtol=1e-14, ftol=1e-14).x)[1]


@pytest.mark.parametrize("day", [date(2026, 9, 16), LAST_DAY])
def test_one_solve_finds_what_an_optimizer_finds_in_the_two_likelihoods(simulated_history, day):
    values = run(simulated_history.as_of(day), JOINT)
    system, best = values[JOINT], maximize_likelihoods(values)
    for name in MONTHLY:
        flows = flows_of(values, name)
        expected = best[name].since(flows.investment.stop)
        assert system.investment[name].forecast.values == pytest.approx(expected.values, abs=0.01)
        if name in CENSUS:
            iva = expected * flows.price - flows.book.change()
            assert iva
            assert system.iva[name].values == pytest.approx(iva.values, abs=0.01)


@pytest.mark.parametrize("name", CENSUS)
def test_the_joint_estimate_of_the_iva_beats_the_bvar_alone(eves, true_iva, name):
    joint, alone = [], []
    for values in eves:
        flows = flows_of(values, name)
        blind = {f"inventories/published/{name}": replace(flows, book=flows.book.before(flows.iva.stop))}
        by_bvar = rerun(values, JOINT, blind).investment[name].forecast * flows.price - flows.book.change()
        joint.extend((values[JOINT].iva[name] - true_iva[name]).values)
        alone.extend((by_bvar - true_iva[name]).values)
    assert len(joint) == len(alone) >= len(QUARTERS)
    assert rmse(joint) < 0.8 * rmse(alone)


def test_the_industries_forecast_the_total_better_than_the_quarterly_bvar(eves, economy):
    blends = [values["blend/inventories"] for values in eves]
    actual = economy.truth["A014RX", "Q"].take(np.array(QUARTERS))
    assert rmse([blend.monthly for blend in blends] - actual) < rmse([blend.bvar for blend in blends] - actual)


def test_the_first_month_comes_from_the_stocks_on_the_day_they_are_published(simulated_history, economy):
    july = month("2026-07")
    before = run(eve(simulated_history, "real_inventories", july), JOINT)
    vintage = simulated_history.as_of(simulated_history.calendar.day_of("real_inventories", july))
    after, published = run(vintage, JOINT), investment_by_stocks(lambda code: raw(vintage, code))
    for name in CENSUS:
        assert flows_of(before, name).iva.stop == july
        assert flows_of(after, name).iva.stop == july + 1
        # 60 million dollars in a month are under a two-hundredth of a point of GDP growth.
        investment = flows_of(after, name).book.change() + flows_of(after, name).iva
        assert investment.at(july) == pytest.approx(published[name].at(july), abs=60 if name == "retail" else 1)
    assert flows_of(before, "vehicle_dealers").investment.stop == july
    dealers = flows_of(after, "vehicle_dealers").investment
    assert dealers.at(july) == pytest.approx(economy.truth["N631RX", "M"].at(july) / 12)


def test_the_last_quarter_is_estimated_anew_until_its_third_estimate(simulated_history, by_book_values):
    """3,000 million dollars are a twentieth of a point of GDP growth."""
    last = quarter("2026Q2")
    before = run(eve(simulated_history, "gdp_third", last), NOWCAST)
    after = result(simulated_history.as_of(simulated_history.calendar.day_of("gdp_third", last)), INVENTORY_TOTAL)
    assert before[INVENTORY_TOTAL].last_quarter == pytest.approx(by_book_values.at(last), abs=3000)
    assert after.last_quarter is None


def test_a_third_estimate_that_comes_before_its_rule_ends_the_new_estimate(simulated_history):
    rule = np.datetime64(simulated_history.calendar.day_of("gdp_third", quarter("2026Q2")))
    real = rule - 6

    def sooner(record):
        moved = {
            name: replace(origin, known_on=np.where(origin.known_on == rule, real, origin.known_on))
            for name, origin in record.origins.items()
        }
        return replace(record, origins=moved)

    records = {
        key: sooner(record) if key.frequency == "Q" else record for key, record in simulated_history.records.items()
    }
    history = History(load_catalog(), records, simulated_history.calendar)
    before, after = (result(history.as_of(day.item()), INVENTORY_TOTAL) for day in (real - 1, real))
    assert before.last_quarter is not None
    assert after.last_quarter is None


def test_the_new_estimate_of_the_last_quarter_foretells_the_revision_of_book_values(
    simulated_history, economy, by_book_values
):
    """It cannot foretell the gap between Census's book values and BEA's, which is larger."""
    ours, advance = [], []
    for last in QUARTERS:
        vintage = eve(simulated_history, "gdp_second", last)
        ours.append(result(vintage, INVENTORY_TOTAL).last_quarter - by_book_values.at(last))
        advance.append((raw(vintage, "A014RX", "Q") - economy.truth["A014RX", "Q"]).at(last))
    assert rmse(ours) < rmse(advance)


def test_a_revised_book_value_raises_the_last_quarter_and_lowers_the_nowcast(simulated_history):
    vintage, billion = eve(simulated_history, "gdp_third", quarter("2026Q2")), 1000.0
    book = raw(vintage, "WHLSLRIMSA")
    since_june = np.arange(book.start, book.stop) >= month("2026-06")
    before = run(vintage, NOWCAST)
    after = run(edited(vintage, WHLSLRIMSA=book.with_values(book.values + billion * since_june)), NOWCAST)

    deflator = (raw(vintage, "A371RC", "Q") / raw(vintage, "A371RX", "Q")).values[-1]
    revision = after[INVENTORY_TOTAL].last_quarter - before[INVENTORY_TOTAL].last_quarter
    assert revision == pytest.approx(4 * billion / deflator, rel=0.03)
    assert after[NOWCAST].gdp < before[NOWCAST].gdp


def test_with_all_the_data_every_monthly_industry_is_in_the_system(today):
    models = {name: today[f"inventories/industry/{name}"].model for name in INDUSTRIES}
    assert models == dict.fromkeys(MONTHLY, SYSTEM) | {"farm": QUARTERLY, "other": QUARTERLY}


@pytest.mark.parametrize("name", CENSUS)
def test_without_the_system_investment_is_the_change_in_book_value_plus_the_predicted_iva(today, name):
    key, stop = f"inventories/industry/{name}", today[HORIZON].stop
    flows, valuation = flows_of(today, name), today[f"inventories/valuation/{name}"]
    no_core = rerun(today, JOINT, {"inventories/core_bvar": replace(today["inventories/core_bvar"], var=None)})
    industry = rerun(today, key, {JOINT: no_core})

    iva = flows.iva.followed_by(valuation.predicted.since(flows.iva.stop).values)
    months = ((flows.book.change() + iva) / flows.price).window(stop - 3, stop)
    assert industry.model == OWN_MONTHS
    assert OWN_MONTHS in industry.fallbacks[0]
    # Nondurable manufacturers' last month has no book value yet, and is forecast.
    unexplained = industry.fitted.values[-1] - np.nansum(months)
    assert abs(unexplained) <= (flows.investment.values.std() if name == "nondurable" else 1e-6)


def test_without_published_ivas_those_that_the_stocks_imply_forecast_within_a_tenth_as_well(vintage, today):
    values = run(without(vintage, *PUBLISHED_FLOWS), INVENTORY_TOTAL)
    assert values["indicator/durable_iva"].fallbacks[0].startswith("durable_iva: lacks I30D")
    full, implied = today[INVENTORY_TOTAL].fitted, values[INVENTORY_TOTAL].fitted
    actual = raw(vintage, "A014RX", "Q")
    assert rmse((implied - actual).values) < 1.1 * rmse((full - actual).values)


def test_with_book_values_alone_the_forecast_is_poor_and_the_blend_trusts_it_less(vintage):
    """Deflating a book value by today's prices ignores when the goods were bought."""
    stocks = ["N377RX", "N378RX", "N802RX", "N382RX", "N864RX"]
    full, bare = (run(case, "blend/inventories") for case in (vintage, without(vintage, *PUBLISHED_FLOWS, *stocks)))
    assert bare["indicator/durable_stock"].fallbacks[0].startswith("durable_stock: lacks N377RX")
    assert 0 < bare["blend/inventories"].weight < 0.7 < full["blend/inventories"].weight


def test_an_industry_without_data_is_left_to_a_remainder(vintage, today):
    found = result(without(vintage, "B372RX", frequency="Q"), INVENTORY_TOTAL)
    assert found.fallbacks == ("inventories: the remainder (farm) is forecast as one autoregression",)
    assert found.last_quarter is None
    assert found.fitted.values[-1] == pytest.approx(today[INVENTORY_TOTAL].fitted.values[-1], abs=3000)
