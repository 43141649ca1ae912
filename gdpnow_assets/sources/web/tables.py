"""The TOML files of this package: the services, BEA's archive, and the ids that the catalog does not hold."""

from typing import Any

from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.datatypes.timeseries import Frequency
from gdpnow_assets.runtime.settings import read_settings


class Service(Entry):
    address: str
    # Census refuses a library's own string on some paths, and BLS asks for a contact.
    agents: tuple[str, str] = ("{project} {contact}", "{library} {project} {contact}")
    timeout: float = 60.0
    advice: str = ""
    follows: str | None = None


class _Group(Entry):
    source: str
    release: str
    frequency: Frequency
    ids: tuple[str, ...]


class _Ids(Entry):
    for_shocks: tuple[_Group, ...]
    heralds: dict[str, str]
    atlanta_fed: dict[str, str]
    on_fred: dict[str, str]


class _Archive(Entry):
    index: str
    collection: int
    root: str
    seconds_per_megabyte: float
    sections: dict[str, float]


def _read(name: str) -> dict[str, Any]:
    return read_settings(f"sources/web/{name}")


SERVICES = {name: Service(**entry) for name, entry in _read("services").items()}
IDS = _Ids(**_read("series"))
ARCHIVE = _Archive(**_read("bea_archive"))
