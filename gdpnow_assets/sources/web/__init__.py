"""Downloaders, one for each `source` of the catalog. docs/sources.md describes them."""

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.sources.web import atlanta_fed, bea, bls, census, fred, surveys, treasury
from gdpnow_assets.sources.web.settings import Settings
from gdpnow_assets.sources.web.source import Source
from gdpnow_assets.sources.web.tables import IDS


def sources_for(settings: Settings) -> dict[str, Source]:
    """By name, in the order they are fetched: first the national accounts, which a nowcast needs most."""
    return {
        "bea": bea.NATIONAL_ACCOUNTS,
        "ids0182": bea.END_USE_TRADE,
        **census.SOURCES,
        "bls": bls.SOURCE,
        "treasury": treasury.SOURCE,
        "fred": fred.source(has_key=bool(settings.fred_key)),
        "atlanta_fed": atlanta_fed.source(has_key=bool(settings.fred_key)),
        "surveys": surveys.SOURCE,
    }


def series_of(source: str) -> list[Series]:
    """What is downloaded from a source."""
    extra = [
        Series(series_id=code, title=code, source=group.source, release=group.release, frequency=group.frequency)
        for group in IDS.for_shocks
        for code in group.ids
    ]
    catalog = load_catalog().series
    wanted = [*catalog.values(), *(one for one in extra if one.key not in catalog)]
    return [one for one in wanted if one.source == source]
