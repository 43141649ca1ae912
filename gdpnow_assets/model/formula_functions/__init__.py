"""The functions that the catalog's formulas may call: the public ones of this package, and three methods of a series.

Each returns an empty series when its data are missing.
"""

from inspect import getmembers, isfunction

from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.model.formula_functions import adjustment, aggregates, early_estimates, frequency, linking

FUNCTIONS = {"change": TimeSeries.change, "lag": TimeSeries.lag, "quarter_end": TimeSeries.quarter_end} | {
    name: function
    for module in (adjustment, aggregates, early_estimates, frequency, linking)
    for name, function in getmembers(module, isfunction)
    if function.__module__ == module.__name__ and not name.startswith("_")
}
FUNCTIONS_WITHOUT_X13 = FUNCTIONS | {"seasonally_adjust": adjustment.adjust_by_moving_average}
