"""Messages on what has changed, for whoever `GDPNOW_NOTIFY` names. Importing the package itself loads nothing."""

import os

ADDRESSES_VARIABLE = "GDPNOW_NOTIFY"


def wanted() -> bool:
    return bool(os.environ.get(ADDRESSES_VARIABLE, "").strip())
