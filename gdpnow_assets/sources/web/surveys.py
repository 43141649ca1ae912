"""The Philadelphia Fed's surveys of forecasters, kept as workbooks for `gdpnow shocks`, and stored for backtests."""

from collections.abc import Iterator
from typing import NamedTuple

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.runtime.writing import write_whole
from gdpnow_assets.sources.files.publishers.philadelphia_fed import read_spf
from gdpnow_assets.sources.files.tables.deliveries import merge_deliveries
from gdpnow_assets.sources.files.tables.grid import parse_grids
from gdpnow_assets.sources.web.failures import ITEM_ERRORS, DownloadError, Failure
from gdpnow_assets.sources.web.published_files import download_if_changed
from gdpnow_assets.sources.web.source import Batch, FetchJob

SERVICE = "philadelphia_fed"
_SPF = "survey-of-professional-forecasters/data-files/files"


class SurveyWorkbook(NamedTuple):
    """`column` is a heading that only the right workbook has."""

    name: str
    path: str
    column: str


SPF_WORKBOOKS = (
    SurveyWorkbook("mean_RGDP_level.xlsx", f"{_SPF}/mean_rgdp_level.xlsx", "RGDP2"),
    SurveyWorkbook("mean_RGDP10_level.xlsx", f"{_SPF}/mean_rgdp10_level.xlsx", "RGDP10"),
)
# Its forecasts go into the store.
_SPF_MEANS = SurveyWorkbook(
    "meanLevel.xlsx", "survey-of-professional-forecasters/historical-data/meanlevel.xlsx", "RGDP2"
)
WORKBOOKS = (
    *SPF_WORKBOOKS,
    _SPF_MEANS,
    SurveyWorkbook("livingston-medians.xlsx", "livingston-survey/historical-data/medians.xlsx", "RGDPX_6M"),
)


def download(job: FetchJob) -> Iterator[Batch]:
    for workbook in WORKBOOKS:
        job.progress(workbook.name)
        target = job.surveys_folder / workbook.name
        checkpoint = job.checkpoints.get(workbook.name, {}) if target.exists() else {}
        try:
            content, checkpoint = download_if_changed(job, SERVICE, workbook.path, checkpoint)
            delivery = None
            if content:
                _count_surveys(workbook, content)
                delivery = _forecasts(workbook, content) if workbook is _SPF_MEANS else None
                write_whole(target, content)
        except ITEM_ERRORS as error:
            yield Batch(failure=Failure.of(error, workbook.name))
        else:
            yield Batch(
                delivery,
                {workbook.name: checkpoint},
                note=f"saved {target}" if content else None,
            )


def check(job: FetchJob) -> str:
    workbook = WORKBOOKS[0]
    content = job.client.request(SERVICE, workbook.path).content
    return f"{workbook.name}: {_count_surveys(workbook, content)} surveys"


def _forecasts(workbook: SurveyWorkbook, content: bytes) -> Delivery:
    sheets = filter(None, map(read_spf, parse_grids(workbook.name, content)))
    return merge_deliveries(workbook.name, list(sheets))


def _count_surveys(workbook: SurveyWorkbook, content: bytes) -> int:
    for grid in parse_grids(workbook.name, content):
        headings = [str(cell).upper() for row in grid.rows[:1] for cell in row]
        if workbook.column in headings:
            column = headings.index(workbook.column)
            if count := sum(isinstance(row[column], int | float) for row in grid.rows):
                return count
    raise DownloadError(f"the workbook has no forecasts under {workbook.column}")
