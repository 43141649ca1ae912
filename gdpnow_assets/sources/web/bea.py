"""BEA's flat files of the national accounts, and its trade in goods by end use (IDS-0182)."""

import io

from gdpnow_assets.sources.files import read_bytes
from gdpnow_assets.sources.web.failures import DownloadError
from gdpnow_assets.sources.web.published import PublishedFiles
from gdpnow_assets.sources.web.source import Job, summary

_QUARTERLY, _MONTHLY = "national/Release/TXT/NipaDataQ.txt", "national/Release/TXT/NipaDataM.txt"
_OPENING_BYTES = 50_000


def _wanted_lines(job: Job, content: bytes) -> bytes:
    """The header and the job's series, which are some 3 percent of a million lines."""
    if not content.endswith((b"\n", b'"')):
        raise DownloadError("the file was cut off")
    codes = {one.series_id.encode() for one in job.series}
    lines = io.BytesIO(content)
    return lines.readline() + b"".join(line for line in lines if line.partition(b",")[0].strip(b'"') in codes)


def _check_opening(job: Job) -> str:
    opening = job.client.request("bea", _QUARTERLY, enough=_OPENING_BYTES).content
    delivery = read_bytes("NipaDataQ.txt", opening[: opening.rfind(b"\n") + 1])
    return f"the opening of NipaDataQ.txt: {summary(delivery)}"


_FLAT_FILES = PublishedFiles("bea", "bea", (_QUARTERLY, _MONTHLY), _wanted_lines)

NATIONAL_ACCOUNTS = _FLAT_FILES.source._replace(check=_check_opening)
END_USE_TRADE = PublishedFiles(
    "ids0182", "bea", ("international/zip/IDS0182-Hist.zip", "international/zip/IDS0182.zip"), packed=(".xlsx", ".xls")
).source
