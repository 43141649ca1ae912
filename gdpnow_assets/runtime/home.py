"""Where gdpnow keeps its state."""

import os
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from gdpnow_assets.errors import MissingDataError

HOME_VARIABLE = "GDPNOW_HOME"
CACHE_VARIABLE = "GDPNOW_CACHE"
TIMEZONE = "America/New_York"


@dataclass(frozen=True)
class Home:
    """A folder with one store and the Dagster instance that describes it."""

    root: Path

    @classmethod
    def locate(cls, root: str | Path | None = None, *, demo: bool = False) -> "Home":
        """The given folder, else `GDPNOW_HOME`, else `./data`; with `demo`, the simulated economy's inside it."""
        home = cls(Path(root or os.environ.get(HOME_VARIABLE) or "data").expanduser().resolve())
        if demo and not home.demo.database.exists():
            raise MissingDataError(f"there is no simulated economy in {home.root}; run `gdpnow demo` first")
        return home.demo if demo else home

    @property
    def database(self) -> Path:
        return self.root / "gdpnow.duckdb"

    @property
    def dagster(self) -> Path:
        return self.root / "dagster"

    @property
    def cache(self) -> Path:
        return self.root / "cache"

    @property
    def catalog(self) -> Path:
        return self.root / "catalog"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def surveys(self) -> Path:
        return self.root / "surveys"

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def demo(self) -> "Home":
        """The simulated economy's home, apart from real data."""
        return Home(self.root / "demo")


def shared_cache() -> Path | None:
    """The folder in which processes share X-13's answers. Workers and Dagster's runs inherit it."""
    folder = os.environ.get(CACHE_VARIABLE)
    return Path(folder) if folder else None


def today() -> date:
    """The current vintage: the date in New York, whose clock the agencies publish by."""
    return datetime.now(ZoneInfo(TIMEZONE)).date()
