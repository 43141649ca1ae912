"""The Census Bureau's workbooks and bulk files, for the detail that FRED does not carry."""

from gdpnow_assets.sources.web.published import PublishedFiles

_FILES = {
    "census_advance_trade": ("econ/indicators/tab1adv.xlsx",),
    "census_construction": ("construction/c30/xlsx/privsatime.xlsx", "construction/c30/xlsx/pubsatime.xlsx"),
    "census_end_use": ("foreign-trade/statistics/historical/NSAEXP.xlsx",),
    "census_house_prices": ("construction/nrs/xls/price_uc_cust.xlsx",),
}
_BULK_FILES = tuple(f"econ_getzippedfile/?programCode={code}" for code in ("MRTS", "MRTSADV", "MWTSADV"))

SOURCES = {name: PublishedFiles(name, "census", paths).source for name, paths in _FILES.items()}
SOURCES["census_inventories"] = PublishedFiles("census_inventories", "census", _BULK_FILES, packed=(".csv",)).source
