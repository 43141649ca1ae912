"""The one way in which the package reads its TOML files of settings."""

import functools
import tomllib
from importlib.resources import files
from typing import Any


@functools.cache
def read_settings(name: str) -> dict[str, Any]:
    """Parse a file named by its path in the package, such as `catalog/series`. Callers must not change the result."""
    return tomllib.loads(files("gdpnow_assets").joinpath(f"{name}.toml").read_text(encoding="utf-8"))
