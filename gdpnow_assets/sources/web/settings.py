"""Where each service is and how patient to be with it, read from the environment."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import httpx

from gdpnow_assets.errors import InputError

KEY_VARIABLE = "FRED_API_KEY"

ADDRESSES = {
    "fred": "https://fred.stlouisfed.org",
    "fred_api": "https://api.stlouisfed.org/fred",
    "bea": "https://apps.bea.gov",
    "census": "https://www.census.gov",
    "bls": "https://api.bls.gov/publicAPI",
    "treasury": "https://api.fiscaldata.treasury.gov/services/api/fiscal_service",
    "philadelphia_fed": "https://www.philadelphiafed.org/-/media/frbp/assets/surveys-and-data",
}


def address_variable(service: str) -> str:
    return f"GDPNOW_{service.upper()}_URL"


@dataclass(frozen=True)
class Settings:
    """
    Attributes:
        addresses: Each service's base address, without a closing slash.
        fred_key: Empty if the user has none.
        contact: An email address for the User-Agent, which BLS asks for.
        timeout: Seconds of silence after which a request is given up.
        retry_wait: Seconds before the first retry; each later one waits twice as long.
        interval: Seconds between requests. FRED answers more than two a second with 429.
    """

    addresses: Mapping[str, str]
    fred_key: str = field(repr=False)
    contact: str
    timeout: float
    retry_wait: float
    interval: float

    @classmethod
    def from_environment(cls) -> Self:
        contact = os.environ.get("GDPNOW_CONTACT", "").strip()
        if not (contact.isascii() and contact.isprintable()):
            raise InputError("GDPNOW_CONTACT must be an email address in plain ASCII")
        return cls(
            addresses={service: _address(service) for service in ADDRESSES},
            fred_key=os.environ.get(KEY_VARIABLE, "").strip(),
            contact=contact,
            timeout=_seconds("GDPNOW_HTTP_TIMEOUT", 60.0, least=0.01),
            retry_wait=_seconds("GDPNOW_RETRY_WAIT", 1.0),
            interval=_seconds("GDPNOW_REQUEST_INTERVAL", 0.55),
        )


def _address(service: str) -> str:
    variable = address_variable(service)
    address = (os.environ.get(variable, "").strip() or ADDRESSES[service]).rstrip("/")
    try:
        url = httpx.URL(address)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host or url.query:
        raise InputError(f"{variable} must be an address such as {ADDRESSES[service]}")
    return address


def _seconds(variable: str, default: float, least: float = 0.0) -> float:
    text = os.environ.get(variable) or default
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not least <= seconds < math.inf:
        raise InputError(f"{variable} must be a number of seconds, at least {least:g}, not {text!r}")
    return seconds
