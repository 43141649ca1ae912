"""Past vintages, from the services that keep them: BEA's archive of releases, and ALFRED."""

from gdpnow_assets.sources.web.history import alfred_vintages, bea_archive
from gdpnow_assets.sources.web.history.plan import Archive

# Each is listed under the source whose past vintages it keeps.
ARCHIVES = {
    "bea": Archive(bea_archive.ORIGIN, "BEA's archive", lambda series: series.source == "bea", bea_archive.plan),
    "fred": Archive("alfred", "ALFRED's past vintages", alfred_vintages.covers, alfred_vintages.plan),
}
