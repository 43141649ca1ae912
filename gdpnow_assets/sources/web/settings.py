"""Where each service is and how patient to be with it, read from the environment."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import httpx

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.web.tables import SERVICES

KEY_VARIABLE, BLS_KEY_VARIABLE = "FRED_API_KEY", "BLS_API_KEY"
ADDRESSES = {name: service.address for name, service in SERVICES.items()}


def address_variable(service: str) -> str:
    return f"GDPNOW_{service.upper()}_URL"


@dataclass(frozen=True)
class Settings:
    """
    Attributes:
        addresses: Each service's base address, without a closing slash.
        fred_key, bls_key: Empty if the user has none.
        contact: An email address for the User-Agent, which BLS asks for.
        timeouts: For each service, the seconds of silence after which a request is given up.
        retry_wait: Seconds before the first retry; each later one waits twice as long.
        interval: Seconds between requests. FRED answers more than two a second with 429.
    """

    addresses: Mapping[str, str]
    fred_key: str = field(repr=False)
    bls_key: str = field(repr=False)
    contact: str
    timeouts: Mapping[str, float]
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
            bls_key=os.environ.get(BLS_KEY_VARIABLE, "").strip(),
            contact=contact,
            timeouts={name: _seconds("GDPNOW_HTTP_TIMEOUT", one.timeout, least=0.01) for name, one in SERVICES.items()},
            retry_wait=_seconds("GDPNOW_RETRY_WAIT", 1.0),
            interval=_seconds("GDPNOW_REQUEST_INTERVAL", 0.55),
        )


def _address(service: str) -> str:
    variable = address_variable(service)
    if not os.environ.get(variable, "").strip():
        variable = address_variable(SERVICES[service].follows or service)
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
