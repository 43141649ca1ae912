"""The Atlanta Fed's workbook, for its nowcasts and contributions of finished quarters.

It is large and gains a quarter only four times a year, so it is seldom requested. Its address has moved before, and
our nowcast does not need it, so a failure is only a note.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from zlib import crc32

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.publishers.atlanta_fed import read_gdpnow_archive
from gdpnow_assets.sources.files.publishers.atlanta_fed_contributions import read_gdpnow_contributions
from gdpnow_assets.sources.files.tables.deliveries import merge_deliveries
from gdpnow_assets.sources.files.tables.grid import parse_grids
from gdpnow_assets.sources.web.failures import SOURCE_ERRORS, DownloadError
from gdpnow_assets.sources.web.published_files import download_if_changed
from gdpnow_assets.sources.web.settings import address_variable
from gdpnow_assets.sources.web.source import Batch, FetchJob

SERVICE = "atlanta_fed"
WORKBOOK = "GDPTrackingModelDataAndForecasts.xlsx"
_READERS = {"TrackingArchives": read_gdpnow_archive, "ContribArchives": read_gdpnow_contributions}
_WAIT_AFTER_SUCCESS, _WAIT_AFTER_FAILURE = timedelta(days=30), timedelta(days=7)


def download(job: FetchJob) -> Iterator[Batch]:
    checkpoint, address = job.checkpoints.get(WORKBOOK, {}), job.client.settings.addresses[SERVICE]
    # A checksum stands for the address, since a mirror's may hold a password.
    where = crc32(address.encode())
    if checkpoint.get("address") == where and str(job.today) < checkpoint["next"]:
        yield Batch(note=f"not requested again until {checkpoint['next']}")
        return
    job.progress(WORKBOOK)
    try:
        content, newer = download_if_changed(job, SERVICE, WORKBOOK, checkpoint)
        delivery = _read(content) if content else None
    except SOURCE_ERRORS as error:
        note = (
            f"the Atlanta Fed's workbook is not available ({error}); our nowcast does not need it. If it has moved, "
            f"set {address_variable(SERVICE)} to its folder's address, or download it in a browser and import it"
        )
        retry = {"address": where, "next": str(job.today + _WAIT_AFTER_FAILURE)}
        yield Batch(checkpoints={WORKBOOK: checkpoint | retry}, note=note)
    else:
        yield Batch(delivery, {WORKBOOK: newer | {"address": where, "next": str(job.today + _WAIT_AFTER_SUCCESS)}})


def check(job: FetchJob) -> str:
    if not job.client.request(SERVICE, WORKBOOK, max_bytes=1_000).content.startswith(b"PK"):
        raise DownloadError(f"{WORKBOOK} is not a workbook")
    return f"the start of {WORKBOOK}"


def _read(content: bytes) -> Delivery:
    """Read each archive that can be read, and note any that cannot."""
    grids, parts, problems = {grid.name: grid for grid in parse_grids(WORKBOOK, content)}, [], []
    for name, read in _READERS.items():
        try:
            if name in grids and (part := read(grids[name])):
                parts.append(part)
            else:
                problems.append(f"{WORKBOOK} has no sheet {name} in the known layout")
        except InputError as error:
            problems.append(str(error))
    if not parts:
        raise DownloadError(problems[0])
    return replace(merge_deliveries(WORKBOOK, parts, problems), origin="atlanta_fed_archive")
