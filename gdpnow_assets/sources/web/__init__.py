"""Downloaders, one for each `source` of the catalog. docs/sources.md describes them."""

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.sources.web import atlanta_fed, atlanta_fed_archive, bea, bls, fred, surveys, treasury
from gdpnow_assets.sources.web.published_files import PublishedFiles
from gdpnow_assets.sources.web.settings import FILE_SOURCES, IDS, Settings
from gdpnow_assets.sources.web.source import Source


def sources_for(settings: Settings) -> dict[str, Source]:
    """Return the sources by name, in the order of fetching. A nowcast needs the national accounts most."""
    sources = {"bea": Source("BEA's national accounts", "bea", bea.FLAT_FILES.download, bea.check)}
    for name, entry in FILE_SOURCES.items():
        files = PublishedFiles(name, entry.service, entry.paths, entry.zip_members)
        sources[name] = Source(entry.title, entry.service, files.download, files.check)
    fred_service = "fred_api" if settings.fred_key else "fred"
    return sources | {
        "bls": Source("BLS's series", "bls", bls.download, bls.check),
        "treasury": Source("Treasury's defense outlays", "treasury", treasury.download, treasury.check),
        "fred": Source("FRED's indicators and prices", fred_service, fred.download, fred.check),
        "atlanta_fed": Source("The Atlanta Fed's nowcast", fred_service, atlanta_fed.download, atlanta_fed.check),
        "atlanta_fed_archive": Source(
            "The Atlanta Fed's workbook", "atlanta_fed", atlanta_fed_archive.download, atlanta_fed_archive.check
        ),
        "surveys": Source("The Philadelphia Fed's surveys", surveys.SERVICE, surveys.download, surveys.check),
    }


def series_of(source: str) -> list[Series]:
    """Return the series to download from a source: the catalog's, and those that only `gdpnow shocks` reads."""
    for_shocks = [
        Series(series_id=code, title=code, source=group.source, release=group.release, frequency=group.frequency)
        for group in IDS.for_shocks
        for code in group.ids
    ]
    catalog = load_catalog().series
    wanted = [*catalog.values(), *(series for series in for_shocks if series.key not in catalog)]
    return [series for series in wanted if series.source == source]
