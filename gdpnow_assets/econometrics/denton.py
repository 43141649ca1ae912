"""Quarterly figures spread over months by the proportional first-difference method of Denton (1971)."""

import numpy as np
from scipy.linalg import solve_banded

from gdpnow_assets.econometrics import Array


def denton(quarterly: Array, indicator: Array) -> Array:
    """The months x that average to `quarterly` with the smoothest ratio s = x / indicator.

    Minimizes sum((s(t) - s(t-1))^2). The indicator has three values for each quarter. With each quarter's
    Lagrange multiplier placed after its months, the first-order conditions are banded.
    """
    months = np.arange(indicator.size)
    position, multiplier = months + months // 3, 4 * (months // 3) + 3
    scale = indicator.reshape(-1, 3).mean(axis=1)
    band, right = np.zeros((7, 4 * quarterly.size)), np.zeros(4 * quarterly.size)

    def put(rows: np.ndarray, columns: np.ndarray, values: Array | float) -> None:
        band[3 + rows - columns, columns] = band[3 + columns - rows, rows] = values

    put(position, position, 2.0 - (months == 0) - (months == months[-1]))
    put(position[1:], position[:-1], -1.0)
    put(multiplier, position, indicator / np.repeat(scale, 3) / 3)
    right[3::4] = quarterly / scale
    return solve_banded((3, 3), band, right)[position] * indicator


def denton_stock(quarter_ends: Array, indicator: Array) -> Array:
    """As `denton`, for a figure dated at each quarter's last month: the ratio then moves in straight lines."""
    months = np.arange(indicator.size)
    return np.interp(months, months[2::3], quarter_ends / indicator[2::3]) * indicator
