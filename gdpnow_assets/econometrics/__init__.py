"""Estimators and index-number formulas: arrays in, arrays out. Time runs down the rows."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
