"""What Dagster loads."""

from gdpnow_assets.orchestration.registry import definitions as defs

__all__ = ["defs"]
