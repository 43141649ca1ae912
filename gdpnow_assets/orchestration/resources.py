from dagster import ConfigurableResource

from gdpnow_assets.orchestration.loaded_catalog import catalog_problem, use_loaded_catalog
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store


class HomeResource(ConfigurableResource):
    """The folder with the DuckDB store. Without `root`, it is `GDPNOW_HOME` or `./data`."""

    root: str | None = None

    @property
    def home(self) -> Home:
        home = Home.locate(self.root)
        use_loaded_catalog(home)
        return home

    @property
    def catalog_problem(self) -> str | None:
        """Why `home` and `store` would refuse. A sensor, which outlives edits of the catalog, asks this first."""
        return catalog_problem(Home.locate(self.root))

    @property
    def store(self) -> Store:
        return Store(self.home.database)
