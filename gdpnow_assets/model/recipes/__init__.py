"""The functions that the catalog's formulas may call. Each gives an empty series when its data are missing."""

from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.model.recipes import adjustment, anticipation, baskets, frequency, linking
from gdpnow_assets.model.recipes.linking import fill, splice

__all__ = ["FUNCTIONS", "FUNCTIONS_WITHOUT_X13", "fill", "splice"]

FUNCTIONS = {
    function.__name__: function
    for function in (
        TimeSeries.change,
        TimeSeries.quarter_end,
        adjustment.seasonally_adjust,
        anticipation.extend_by_bvar,
        anticipation.extend_by_distributed_lag,
        anticipation.extend_by_regression,
        anticipation.predict_revisions,
        anticipation.revise,
        baskets.fisher_less,
        baskets.geometric_mean,
        baskets.less,
        baskets.remainder,
        baskets.tornqvist,
        baskets.weighted,
        frequency.atkeson_ohanian,
        frequency.denton,
        frequency.denton_stock,
        frequency.last_quarter,
        frequency.month_end_average,
        frequency.monthly_price,
        frequency.regression_deflator,
        frequency.through,
        frequency.trailing_mean,
        linking.extend,
        linking.extend_less_drift,
        linking.fill,
        linking.in_base_year,
        linking.relink,
        linking.scale_to,
        linking.splice,
    )
}
FUNCTIONS_WITHOUT_X13 = FUNCTIONS | {"seasonally_adjust": adjustment.adjust_by_moving_average}
