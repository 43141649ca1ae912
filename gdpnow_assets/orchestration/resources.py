from dagster import ConfigurableResource

from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store


class HomeResource(ConfigurableResource):
    """The folder with the DuckDB store. Without `root`, it is `GDPNOW_HOME` or `./data`."""

    root: str | None = None

    @property
    def home(self) -> Home:
        return Home.locate(self.root)

    @property
    def store(self) -> Store:
        return Store(self.home.database)
