"""The smoother of a linear Gaussian state-space model, from the banded precision of all its states at once.

There are K states in each period. Every equation of the model, whether it measures the states or moves them, has
the form

    v[t, i] = h[i] . s[t] + e[t, i],    e[t, i] ~ N(0, 1 / p[t, i]),

where the window s[t] stacks the states of W periods, oldest first. A law of motion is an equation whose v is zero,
and a missing value has p = 0. The posterior's precision is then banded (Chan and Jeliazkov 2009), so block
elimination gives what a Kalman smoother would, in a step for every few dozen states.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gdpnow_assets.econometrics import Array

_MIN_BLOCK = 24  # states; smaller blocks spend their time in Python and larger ones in arithmetic


class Windows(NamedTuple):
    """The posterior of each period's window: T means of length W K, and their covariances."""

    mean: Array
    covariance: Array


def smooth(coefficients: Array, values: Array, precisions: Array, initial_precision: float) -> Windows:
    """
    Args:
        coefficients: h, as equations by W by K.
        values: v, as T by equations; finite even where the precision is zero.
        precisions: p, of the same shape.
        initial_precision: The prior precision of each state in the W - 1 periods before the first; its mean is zero.
    """
    periods, (equations, span, states) = len(values), coefficients.shape
    width, size = span * states, (periods + span - 1) * states
    block = max(_MIN_BLOCK, width)
    blocks = -(-size // block)
    h, (first, second) = coefficients.reshape(equations, width), np.triu_indices(width)
    positions, upper_cells, cells = _layout(periods, width, states, block)

    products = precisions @ (h[:, first] * h[:, second])
    rows = _add_up(upper_cells, products, blocks * block * 2 * block).reshape(-1, 2 * block)
    before, padding = np.arange(width - states), np.arange(size, blocks * block)
    rows[before, before] += initial_precision
    rows[padding, padding % block] = 1
    shifts = _add_up(positions, (precisions * values) @ h, blocks * block)

    mean, covariance = _eliminate(rows.reshape(blocks, block, -1), shifts.reshape(blocks, block))
    return Windows(sliding_window_view(mean.ravel()[:size], width)[::states].copy(), covariance.ravel()[cells])


def _add_up(cells: np.ndarray, values: Array, size: int) -> Array:
    return np.asarray(np.bincount(cells.ravel(), values.ravel(), size), dtype=float)


@functools.lru_cache(maxsize=2)
def _layout(periods: int, width: int, states: int, block: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each window's states, and the cells of its upper triangle and of its whole square.

    A symmetric block-tridiagonal matrix is kept as rows that start at their own diagonal block.
    """
    positions = states * np.arange(periods)[:, None] + np.arange(width)
    row = np.minimum(positions[:, :, None], positions[:, None, :])
    column = np.maximum(positions[:, :, None], positions[:, None, :])
    cells = row * 2 * block + column - row // block * block
    first, second = np.triu_indices(width)
    return positions, cells[:, first, second], cells


def _eliminate(rows: Array, shifts: Array) -> tuple[Array, Array]:
    """The solution of a block-tridiagonal system, and the blocks of its inverse that lie where its own do."""
    blocks, block, _ = rows.shape
    upper, beside = rows[:, :, :block], rows[:, :, block:]
    diagonal = upper + np.triu(upper, 1).transpose(0, 2, 1)
    inverse, gains, mean = np.zeros_like(rows), np.empty_like(beside), shifts.copy()
    for index in range(blocks):
        if index:
            diagonal[index] -= beside[index - 1].T @ gains[index - 1]
            mean[index] -= beside[index - 1].T @ mean[index - 1]
        inverse[index, :, :block] = own = np.linalg.inv(diagonal[index])
        gains[index], mean[index] = own @ beside[index], own @ mean[index]
    for index in reversed(range(blocks - 1)):
        mean[index] -= gains[index] @ mean[index + 1]
        inverse[index, :, block:] = across = -gains[index] @ inverse[index + 1, :, :block]
        inverse[index, :, :block] -= across @ gains[index].T
    return mean, inverse
