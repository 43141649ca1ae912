import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gdpnow_assets.econometrics.index_numbers import (
    annualize_contributions,
    contributions,
    fisher_ratio,
    fisher_remainder,
    tornqvist_growth,
)

two_periods = arrays(float, (4, 5), elements=st.floats(0.5, 2))


def test_the_fisher_index_of_a_worked_example():
    p0, q0, p1, q1 = np.array([[1.0, 2], [10, 5], [2, 2], [8, 9]])
    assert fisher_ratio(p0, q0, p1, q1) == pytest.approx(np.sqrt(26 / 20 * 34 / 30))


@given(two_periods)
def test_price_times_quantity_is_value_and_time_reverses(data):
    p0, q0, p1, q1 = data
    assert fisher_ratio(p0, q0, p1, q1) * fisher_ratio(q0, p0, q1, p1) == pytest.approx(p1 @ q1 / (p0 @ q0))
    assert fisher_ratio(p0, q0, p1, q1) * fisher_ratio(p1, q1, p0, q0) == pytest.approx(1)


@given(two_periods)
def test_contributions_sum_to_annualized_growth_with_imports_negative(data):
    p0, q0, p1, q1 = data * np.where(np.arange(4) % 2, -0.1, 1)[:, None] ** (np.arange(5) == 4)
    parts = annualize_contributions(contributions(p0, q0, p1, q1))
    assert parts.sum() == pytest.approx(fisher_ratio(p0, q0, p1, q1) ** 4 - 1, abs=1e-9)


def test_annualizing_shares_each_term_of_the_expansion_equally():
    parts, expected = np.array([0.03, -0.01, 0.02]), np.zeros(3)
    for order, coefficient in zip((1, 2, 3, 4), (4, 6, 4, 1), strict=True):
        for term in itertools.product(range(3), repeat=order):
            np.add.at(expected, list(term), coefficient * parts[list(term)].prod() / order)
    np.testing.assert_allclose(annualize_contributions(parts), expected)


@given(two_periods)
def test_fisher_subtraction_gives_back_the_part_left_out(data):
    p0, q0, p1, q1 = data
    values, quantities = np.array([p0 * q0, p1 * q1]), np.array([q0, q1])
    whole = np.array([1, fisher_ratio(p0, q0, p1, q1)])
    assert fisher_remainder(values.sum(axis=1), whole, values[:, 1:], quantities[:, 1:]) == pytest.approx(q1[0] / q0[0])


def test_tornqvist_growth_uses_mean_shares():
    assert tornqvist_growth(np.array([[1.0, 3], [2, 2]]), np.array([[0.08, 0.0]])) == pytest.approx(0.375 * 0.08)
