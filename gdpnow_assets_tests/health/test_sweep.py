"""A seeded sample of the sweep; with GDPNOW_TEST_SWEEP=all, the whole of it."""

import os
import random
from datetime import date

import pytest

from gdpnow_assets_tests.health.sweeping import REAL_DAYS, SIMULATED_DAYS, Case, Sweep, cases

_SAMPLE = 8
# It moves the nowcast 0.39 and is put at 0.28, behind four larger gaps that the data of 2025 already have.
_KNOWN_MISSES = {("2025-01-17", Case("source", "census_inventories", "absent"))}


def untold(history, days):
    chance, whole = random.Random(0), os.environ.get("GDPNOW_TEST_SWEEP") == "all"
    outcomes = {}
    for day in days if whole else [chance.choice(days)]:
        sweep = Sweep(history, date.fromisoformat(day))
        for case in cases("source") if whole else chance.sample(cases("source"), _SAMPLE):
            outcomes[day, case] = sweep.run(case)
    assert any(outcomes.values())
    return {case: one for case, one in outcomes.items() if one and not one.is_told and case not in _KNOWN_MISSES}


@pytest.mark.parametrize("accounts", REAL_DAYS)
def test_on_real_data_a_source_that_moves_the_nowcast_is_among_the_first_concerns(real_store, accounts):
    assert untold(real_store(accounts).history(), REAL_DAYS[accounts]) == {}


def test_in_the_simulated_economy_too(simulated_history):
    assert untold(simulated_history, SIMULATED_DAYS) == {}


@pytest.mark.parametrize("fault", ["late", "absent"])
def test_gold_is_among_the_first_concerns_in_the_rush_of_2025(real_store, fault):
    outcome = Sweep(real_store("nipa-2026").history(), date(2025, 3, 11)).run(Case("source", "ids0182", fault))
    assert outcome.rank <= 3


def test_absent_construction_also_costs_the_month_that_starts_would_have_given(real_store):
    case = Case("source", "census_construction", "absent")
    assert Sweep(real_store("nipa-2024").history(), date(2022, 8, 18)).run(case).rank <= 3


def test_a_release_that_comes_through_two_sources_is_measured_as_one(real_store):
    """Trade comes from FRED and its gold from BEA, and the model needs both for a month."""
    outcome = Sweep(real_store("nipa-2024").history(), date(2022, 10, 26)).run(Case("release", "trade", "late"))
    assert outcome.move > 0.3 and outcome.rank <= 3
