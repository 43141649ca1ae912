"""Downloaders, one for each `source` of the catalog. docs/sources.md describes them."""

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.sources.web import bea, bls, census, fred, surveys, treasury
from gdpnow_assets.sources.web.settings import Settings
from gdpnow_assets.sources.web.source import Source

# What the rivals of `gdpnow shocks` read and the nowcast does not, by source, release and frequency.
_FOR_SHOCKS = {
    ("bea", "gdp", "Q"): "DPCERG DPCCRG A822RC B822RA DNDGRC DNDGRA DHUTRC DHUTRA DDURRC DDURRA",
    ("fred", "gdp", "Q"): "GDPC1",
    ("fred", "employment", "M"): "UNRATE",
    ("fred", "month_end", "M"): "FEDFUNDS",
}


def sources_for(settings: Settings) -> dict[str, Source]:
    """By name, in the order they are fetched: first the national accounts, which a nowcast needs most."""
    return {
        "bea": bea.NATIONAL_ACCOUNTS,
        "ids0182": bea.END_USE_TRADE,
        **census.SOURCES,
        "bls": bls.SOURCE,
        "treasury": treasury.SOURCE,
        "fred": fred.source(has_key=bool(settings.fred_key)),
        "surveys": surveys.SOURCE,
    }


def series_of(source: str) -> list[Series]:
    """What is downloaded from a source."""
    extra = [
        Series.model_validate(
            {"series_id": code, "title": code, "source": server, "release": release, "frequency": frequency}
        )
        for (server, release, frequency), codes in _FOR_SHOCKS.items()
        for code in codes.split()
    ]
    catalog = load_catalog().series
    wanted = [*catalog.values(), *(one for one in extra if one.key not in catalog)]
    return [one for one in wanted if one.source == source]
