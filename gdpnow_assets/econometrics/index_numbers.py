"""Chain-weighted aggregation, as BEA does it.

p and q are prices and quantities, with the components along the last axis; 0 and 1 are two adjacent periods.
A component that is subtracted, such as imports, has a negative quantity.
"""

import numpy as np

from gdpnow_assets.econometrics import Array


def fisher_ratio(p0: Array, q0: Array, p1: Array, q1: Array) -> Array:
    """The aggregate quantity in period 1 over that in 0 (Higgins 2014, eq. A3). Swap p and q for prices."""
    laspeyres = (p0 * q1).sum(axis=-1) / (p0 * q0).sum(axis=-1)
    paasche = (p1 * q1).sum(axis=-1) / (p1 * q0).sum(axis=-1)
    with np.errstate(invalid="ignore"):
        return np.sqrt(laspeyres * paasche)


def contributions(p0: Array, q0: Array, p1: Array, q1: Array) -> Array:
    """Each component's part of `fisher_ratio` - 1 (Higgins 2014, footnote 66)."""
    weight = p1 / fisher_ratio(q0, p0, q1, p1)[..., None] + p0
    return weight * (q1 - q0) / (weight * q0).sum(axis=-1, keepdims=True)


def annualize_contributions(parts: Array) -> Array:
    """Quarterly contributions c, summing to g, as parts of (1 + g)^4 - 1 (Higgins 2014, eq. A5).

    Sharing each product term of the expansion equally among its factors gives c (4 + 6g + 4g^2 + g^3).
    """
    g = parts.sum(axis=-1, keepdims=True)
    return parts * (4 + 6 * g + 4 * g**2 + g**3)


def fisher_remainder(total_value: Array, total_quantity: Array, values: Array, quantities: Array) -> Array:
    """Period-on-period quantity ratios of what is left of an aggregate without some parts: Fisher subtraction.

    With v the remainder's value, x its ratio and F the aggregate's, F^2 = Laspeyres * Paasche reads

        F^2 = (a + v0 x) / V0 * V1 / (b + v1 / x),   a = sum(p0 q1),  b = sum(p1 q0)  over the parts,

    a quadratic in x with one positive root. `values` and `quantities` are (T, parts); the result has T - 1 rows.
    """
    rest = total_value - values.sum(axis=1)
    ratios = quantities[1:] / quantities[:-1]
    a, b = (values[:-1] * ratios).sum(axis=1), (values[1:] / ratios).sum(axis=1)
    k = (total_quantity[1:] / total_quantity[:-1]) ** 2 * total_value[:-1] / total_value[1:]
    with np.errstate(invalid="ignore", divide="ignore"):
        return (k * b - a + np.sqrt((a - k * b) ** 2 + 4 * k * rest[:-1] * rest[1:])) / (2 * rest[:-1])


def tornqvist_growth(values: Array, growth: Array) -> Array:
    """Log growth of an aggregate: its parts' log growth (T - 1 rows) weighted by their mean shares."""
    shares = values / values.sum(axis=1, keepdims=True)
    return ((shares[1:] + shares[:-1]) / 2 * growth).sum(axis=1)
