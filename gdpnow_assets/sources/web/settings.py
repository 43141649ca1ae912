"""The settings of the downloads: this package's TOML files, and the environment's variables."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import httpx

from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.datatypes.timeseries import Frequency
from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.settings import read_settings
from gdpnow_assets.sources.web.failures import FailureKind

FRED_KEY_VARIABLE, BLS_KEY_VARIABLE, CONTACT_VARIABLE = "FRED_API_KEY", "BLS_API_KEY", "GDPNOW_CONTACT"
VARIABLE_VALUES = {
    FRED_KEY_VARIABLE: "a valid key (free at fred.stlouisfed.org)",
    BLS_KEY_VARIABLE: "a valid key (free at data.bls.gov)",
    CONTACT_VARIABLE: "your email address",
}


class _Service(Entry):
    address: str
    # Census refuses a library's own string on some paths, and BLS asks for a contact.
    agents: tuple[str, str] = ("{project} {contact}", "{library} {project} {contact}")
    timeout: float = 60.0
    variables: dict[FailureKind, str] = {}  # noqa: RUF012
    throttles: bool = False
    shares_mirror_of: str | None = None


class _FileSource(Entry):
    title: str
    service: str
    paths: tuple[str, ...]
    zip_members: tuple[str, ...] = ()


class _SeriesGroup(Entry):
    source: str
    release: str
    frequency: Frequency
    ids: tuple[str, ...]


class _Ids(Entry):
    for_shocks: tuple[_SeriesGroup, ...]
    first_releases: tuple[str, ...]
    headlines: dict[str, str]
    atlanta_fed: dict[str, str]
    on_fred: dict[str, str]


class _BeaArchive(Entry):
    index: str
    collection: int
    root: str
    seconds_per_megabyte: float
    sections: dict[str, float]


SERVICES = {name: _Service(**entry) for name, entry in read_settings("sources/web/services").items()}
FILE_SOURCES = {name: _FileSource(**entry) for name, entry in read_settings("sources/web/files").items()}
IDS = _Ids(**read_settings("sources/web/series"))
BEA_ARCHIVE = _BeaArchive(**read_settings("sources/web/bea_archive"))


def address_variable(service: str) -> str:
    return f"GDPNOW_{service.upper()}_URL"


@dataclass(frozen=True)
class Settings:
    """What the environment sets; docs/sources.md lists the variables. Times are in seconds, and keys may be empty."""

    addresses: Mapping[str, str]
    fred_key: str = field(repr=False)
    bls_key: str = field(repr=False)
    contact: str
    timeouts: Mapping[str, float]
    retry_wait: float
    interval: float

    @classmethod
    def from_environment(cls) -> Self:
        contact = os.environ.get(CONTACT_VARIABLE, "").strip()
        if not (contact.isascii() and contact.isprintable()):
            raise InputError(f"{CONTACT_VARIABLE} must be an email address in plain ASCII")
        return cls(
            addresses={service: _address(service) for service in SERVICES},
            fred_key=os.environ.get(FRED_KEY_VARIABLE, "").strip(),
            bls_key=os.environ.get(BLS_KEY_VARIABLE, "").strip(),
            contact=contact,
            timeouts={name: _seconds("GDPNOW_HTTP_TIMEOUT", SERVICES[name].timeout, least=0.01) for name in SERVICES},
            retry_wait=_seconds("GDPNOW_RETRY_WAIT", 1.0),
            interval=_seconds("GDPNOW_REQUEST_INTERVAL", 0.55),  # FRED answers more than two a second with 429
        )


def _address(service: str) -> str:
    variable = address_variable(service)
    if not os.environ.get(variable, "").strip():
        variable = address_variable(SERVICES[service].shares_mirror_of or service)
    address = (os.environ.get(variable, "").strip() or SERVICES[service].address).rstrip("/")
    try:
        url = httpx.URL(address)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host or url.query:
        raise InputError(f"{variable} must be an address such as {SERVICES[service].address}")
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
