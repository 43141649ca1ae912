"""Student's t with known degrees of freedom: its scale from errors around zero, and its ranked probability score."""

import numpy as np
from numpy.typing import ArrayLike

from gdpnow_assets.econometrics import Array

_ROUNDS = 60  # each shrinks the distance to the solution by more than a third


def fit_scale(errors: Array, degrees: float, prior: float = 0.0, prior_count: float = 0.0) -> float:
    """The most likely scale, where a `prior` scale counts as `prior_count` more errors."""
    squares, total = np.square(errors), errors.size + prior_count
    variance = (squares.sum() + prior_count * prior**2) / total
    for _ in range(_ROUNDS):
        precisions = (degrees + 1) / (degrees + squares / variance)
        variance = (precisions @ squares + prior_count * prior**2) / total
    return float(np.sqrt(variance))


def crps(errors: ArrayLike, scale: ArrayLike, degrees: float) -> Array:
    """The continuous ranked probability score, in the errors' units (Jordan, Krueger and Lerch 2019)."""
    from scipy.special import beta, stdtr

    z, half = np.divide(errors, scale), degrees / 2
    density = (1 + z**2 / degrees) ** (-half - 0.5) / (np.sqrt(degrees) * beta(0.5, half))
    spread = 2 * np.sqrt(degrees) * beta(0.5, degrees - 0.5) / ((degrees - 1) * beta(0.5, half) ** 2)
    return np.multiply(scale, z * (2 * stdtr(degrees, z) - 1) + 2 * density * (degrees + z**2) / (degrees - 1) - spread)
