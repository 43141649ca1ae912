"""The Census Bureau's workbooks, for the detail that FRED does not carry."""

from gdpnow_assets.sources.web.published import PublishedFiles

_WORKBOOKS = {
    "census_advance_trade": ("econ/indicators/tab1adv.xlsx",),
    "census_construction": ("construction/c30/xlsx/privsatime.xlsx", "construction/c30/xlsx/pubsatime.xlsx"),
    "census_end_use": ("foreign-trade/statistics/historical/NSAEXP.xlsx",),
    "census_house_prices": ("construction/nrs/xls/price_uc_cust.xlsx",),
}

SOURCES = {name: PublishedFiles(name, "census", paths).source for name, paths in _WORKBOOKS.items()}
