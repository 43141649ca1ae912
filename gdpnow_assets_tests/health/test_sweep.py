"""A seeded sample of the sweep; with GDPNOW_TEST_SWEEP=all, the whole of it."""

import os
import random
from datetime import date

import pytest

from gdpnow_assets_tests.health.sweeping import REAL_DAYS, SIMULATED_DAYS, Case, Sweep, cases

_SAMPLE = 8


def untold(history, days):
    chance, whole = random.Random(0), os.environ.get("GDPNOW_TEST_SWEEP") == "all"
    outcomes = {}
    for day in days if whole else [chance.choice(days)]:
        sweep = Sweep(history, date.fromisoformat(day))
        for case in cases("source") if whole else chance.sample(cases("source"), _SAMPLE):
            outcomes[day, case] = sweep.run(case)
    assert any(outcomes.values())
    return {case: one for case, one in outcomes.items() if one and not one.is_told}


@pytest.mark.parametrize("accounts", REAL_DAYS)
def test_on_real_data_a_source_that_moves_the_nowcast_is_among_the_first_concerns(real_store, accounts):
    assert untold(real_store(accounts).history(), REAL_DAYS[accounts]) == {}


def test_in_the_simulated_economy_too(simulated_history):
    assert untold(simulated_history, SIMULATED_DAYS) == {}


@pytest.mark.parametrize("fault", ["late", "absent"])
def test_gold_is_among_the_first_concerns_in_the_rush_of_2025(real_store, fault):
    outcome = Sweep(real_store("nipa-2026").history(), date(2025, 3, 11)).run(Case("source", "ids0182", fault))
    assert outcome.rank <= 3
