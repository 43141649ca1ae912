import shutil
from pathlib import Path

from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store


def copy_store(source: Path, home: Home) -> Store:
    """A copy of a shared store's file as a home's own, for a test that writes."""
    home.root.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, home.database)
    return Store(home.database)
