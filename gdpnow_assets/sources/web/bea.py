"""BEA's flat files of the national accounts."""

import io

from gdpnow_assets.sources.files import read_bytes
from gdpnow_assets.sources.web.failures import DownloadError
from gdpnow_assets.sources.web.published_files import PublishedFiles
from gdpnow_assets.sources.web.source import FetchJob, describe

_QUARTERLY, _MONTHLY = "national/Release/TXT/NipaDataQ.txt", "national/Release/TXT/NipaDataM.txt"
_BYTES_TO_CHECK = 50_000


def _wanted_lines(job: FetchJob, content: bytes) -> bytes:
    """Keep the header and the job's series, which are some 3 percent of a million lines."""
    if not content.endswith((b"\n", b'"')):
        raise DownloadError("the file was cut off")
    codes = {series.series_id.encode() for series in job.series}
    lines = io.BytesIO(content)
    return lines.readline() + b"".join(line for line in lines if line.partition(b",")[0].strip(b'"') in codes)


def check(job: FetchJob) -> str:
    start = job.client.request("bea", _QUARTERLY, max_bytes=_BYTES_TO_CHECK).content
    delivery = read_bytes("NipaDataQ.txt", start[: start.rfind(b"\n") + 1])
    return f"the start of NipaDataQ.txt: {describe(delivery)}"


FLAT_FILES = PublishedFiles("bea", "bea", (_QUARTERLY, _MONTHLY), trim=_wanted_lines)
