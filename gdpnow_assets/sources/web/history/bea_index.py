"""The index of BEA's archive: a folder for each release, and the workbooks in it."""

import re
from datetime import date
from typing import NamedTuple
from urllib.parse import quote

from pydantic import BaseModel, Field, ValidationError

from gdpnow_assets.sources.files.publishers.headers import printed_day
from gdpnow_assets.sources.web.client import Client
from gdpnow_assets.sources.web.failures import DownloadError
from gdpnow_assets.sources.web.settings import BEA_ARCHIVE

_RELEASE = re.compile(r".*/(?P<name>\d{4}/Q[1-4]/[^/]+)", re.IGNORECASE)
_WORKBOOK = re.compile(r"(?P<detail>und/)?section(?P<section>\d+)all(?P<early>_hist)?[^/]*\.xlsx?", re.IGNORECASE)
_DETAIL = "/und"


class ArchivedRelease(NamedTuple):
    """`uploaded` is the day in the folder's name, near that of publication. A second folder has underlying detail."""

    uploaded: date | None
    name: str
    folders: tuple[str, ...]


class SectionWorkbook(NamedTuple):
    """`section` is a key of the archive's `sections`, and `address` is below BEA's own."""

    name: str
    section: str
    is_early_years: bool
    address: str


class _Listing(BaseModel):
    folders: list[str] | None = Field(None, alias="FileArray")
    files: list[str] | None = Field(None, alias="Filearray3")


def list_releases(client: Client) -> list[ArchivedRelease]:
    folders = _listing(client, getFiles="false", getDirs="true").folders or []
    details = {_with_slashes(path).lower(): path for path in folders}
    releases = []
    for path in folders:
        if found := _RELEASE.fullmatch(_with_slashes(path)):
            detail = details.get(_with_slashes(path).lower() + _DETAIL)
            uploaded = printed_day(re.sub("[-_]", " ", found["name"]))
            releases.append(ArchivedRelease(uploaded, found["name"], (path, detail) if detail else (path,)))
    if not releases:
        raise DownloadError("the index of BEA's archive lists no releases")
    return releases


def list_workbooks(client: Client, release: ArchivedRelease) -> list[SectionWorkbook]:
    """List the workbooks of the sections that hold the catalog's series. The spelling of their names varies."""
    paths: list[str] = []
    for folder in release.folders:
        if not any(path.lower().startswith(f"{_with_slashes(folder).lower()}/") for path in paths):
            paths += map(_with_slashes, _listing(client, thePath=folder, getFiles="true", getDirs="false").files or [])
    workbooks = []
    for path in sorted(set(paths)):
        name = path[len(release.folders[0]) + 1 :]
        if found := _WORKBOOK.fullmatch(name):
            section = f"{'U' if found['detail'] else ''}{int(found['section'])}"
            address = quote(path.removeprefix(BEA_ARCHIVE.root).lstrip("/"))
            workbooks.append(SectionWorkbook(name, section, bool(found["early"]), address))
    return [workbook for workbook in workbooks if workbook.section in BEA_ARCHIVE.sections]


def _listing(client: Client, **query: str) -> _Listing:
    content = client.request("bea", BEA_ARCHIVE.index, {"HistMainId": BEA_ARCHIVE.collection, **query}).content
    try:
        return _Listing.model_validate_json(content)
    except ValidationError:
        raise DownloadError("the listing is cut off or is not in the archive's format") from None


def _with_slashes(path: str) -> str:
    return path.replace("\\", "/")
