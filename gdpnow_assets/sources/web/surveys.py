"""The Philadelphia Fed's surveys of forecasters, kept as workbooks for `gdpnow shocks`."""

from collections.abc import Iterator
from typing import NamedTuple

from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.writing import write_whole
from gdpnow_assets.sources.files.tables.grid import parse_grids
from gdpnow_assets.sources.web.failures import DownloadError
from gdpnow_assets.sources.web.published import download_if_changed
from gdpnow_assets.sources.web.source import Batch, Job, Source

_SERVICE = "philadelphia_fed"
_SPF = "survey-of-professional-forecasters/data-files/files"


class Workbook(NamedTuple):
    """`column` is a heading that only the right workbook has."""

    name: str
    path: str
    column: str


SPF_WORKBOOKS = (
    Workbook("mean_RGDP_level.xlsx", f"{_SPF}/mean_rgdp_level.xlsx", "RGDP2"),
    Workbook("mean_RGDP10_level.xlsx", f"{_SPF}/mean_rgdp10_level.xlsx", "RGDP10"),
)
WORKBOOKS = (
    *SPF_WORKBOOKS,
    Workbook("livingston-medians.xlsx", "livingston-survey/historical-data/medians.xlsx", "RGDPX_6M"),
)


def _download(job: Job) -> Iterator[Batch]:
    for workbook in WORKBOOKS:
        job.progress(workbook.name)
        target = job.surveys / workbook.name
        mark = job.marks.get(workbook.name, {}) if target.exists() else {}
        try:
            content, mark = download_if_changed(job, _SERVICE, workbook.path, mark)
            if content:
                _count_surveys(workbook, content)
                write_whole(target, content)
        except (DownloadError, InputError) as error:
            yield Batch(fault=f"{workbook.name}: {error}")
        else:
            yield Batch(marks={workbook.name: mark}, remark=f"saved {target}" if content else None)


def _check(job: Job) -> str:
    workbook = WORKBOOKS[0]
    content = job.client.request(_SERVICE, workbook.path).content
    return f"{workbook.name}: {_count_surveys(workbook, content)} surveys"


def _count_surveys(workbook: Workbook, content: bytes) -> int:
    for grid in parse_grids(workbook.name, content):
        headings = [str(cell).upper() for row in grid.rows[:1] for cell in row]
        if workbook.column in headings:
            column = headings.index(workbook.column)
            if count := sum(isinstance(row[column], int | float) for row in grid.rows):
                return count
    raise DownloadError(f"the workbook has no forecasts under {workbook.column}")


SOURCE = Source(_SERVICE, _download, _check)
