"""The estimates printed in Krane (2006), for Blue Chip's consensus from 1982H2 to 2005H1."""

import numpy as np

from gdpnow_assets.shocks.model import TO_LEVEL, ShockParameters

SAMPLE_SIZE = 46
PERMANENT_SHARE = 0.70  # "about 70 percent"; Table 3's columns add to 0.72

# Table 2, the columns for the level.
TRANSITORY_LEVEL = np.array([0.50, 0.47, 0.44, 0.28, 0.05, -0.16, -0.22, -0.15, -0.06, 0.00])
PERMANENT_LEVEL = np.array([0.50, 0.63, 0.63, 0.65, 0.69, 0.72, 0.71, 0.67, 0.63, 0.63])

# Table 3.
TOTAL_VARIANCE = np.array([0.33, 0.53, 0.58, 0.63, 0.70, 0.78, 0.83, 0.83, 0.85, 0.93])
MEASUREMENT_SHARE = np.array([0.00, 0.08, 0.15, 0.16, 0.14, 0.13, 0.13, 0.15, 0.15, 0.15])

# Rounding in Table 3 makes horizon 4's variance -0.01. It is raised to the tables' last printed digit.
_MIN_MEASUREMENT_VARIANCE = 0.01


def blue_chip_parameters() -> ShockParameters:
    """Table 2, with the measurement errors that it omits taken from the steps in Table 3's last column."""
    steps = np.diff(TOTAL_VARIANCE * MEASUREMENT_SHARE) / TO_LEVEL**2
    return ShockParameters(
        transitory=TRANSITORY_LEVEL / TO_LEVEL,
        permanent=PERMANENT_LEVEL / TO_LEVEL,
        transitory_variance=0.36,
        permanent_variance=0.87,
        trend_variance=0.01,
        covariance=0.04,
        measurement_variance=np.append(0, np.maximum(steps, _MIN_MEASUREMENT_VARIANCE)),
    )
