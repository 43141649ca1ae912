"""Past vintages, from the services that keep them: BEA's archive of releases, and ALFRED."""

from gdpnow_assets.sources.web.past import bea_archive, fred_vintages
from gdpnow_assets.sources.web.past.plan import Past

# Under the name of the source whose past it is.
PASTS: dict[str, Past] = {"bea": bea_archive.PAST, "fred": fred_vintages.PAST}
