"""An open implementation of the Atlanta Fed's GDPNow nowcast of US real GDP growth."""

from typing import TYPE_CHECKING

from gdpnow_assets.errors import GdpnowError

if TYPE_CHECKING:
    from gdpnow_assets.api import GDPNow

__all__ = ["GDPNow", "GdpnowError"]


def __getattr__(name: str) -> type["GDPNow"]:
    """The API is loaded on first use, so that `gdpnow --help` imports no numerical library."""
    if name != "GDPNow":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from gdpnow_assets.api import GDPNow

    return GDPNow
