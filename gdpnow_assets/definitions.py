"""What Dagster loads. A user's own assets import `defs` and `VINTAGES` from here."""

import os
from pathlib import Path

from gdpnow_assets.runtime.additions import put_in_force, read_additions
from gdpnow_assets.runtime.home import Home

put_in_force(read_additions(Home.locate()))  # the assets are made from the catalog as they are imported

# ruff: noqa: E402
from gdpnow_assets.orchestration.loaded_catalog import use_loaded_catalog

use_loaded_catalog(Home.locate())

from gdpnow_assets.orchestration.partitions import VINTAGES
from gdpnow_assets.orchestration.registry import definitions as defs
from gdpnow_assets.orchestration.user_definitions import DEFINITIONS_VARIABLE, with_user_definitions

__all__ = ["VINTAGES", "defs"]

if _path := os.environ.get(DEFINITIONS_VARIABLE):  # set by `gdpnow ui --definitions`
    defs = with_user_definitions(defs, Path(_path))
