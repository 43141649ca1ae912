"""The national accounts as each past release gave them. A workbook is read in memory and is not kept."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import timedelta

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.bea_editions import join_sheets
from gdpnow_assets.sources.files.publishers.bea_tables import read_bea_table
from gdpnow_assets.sources.files.tables.grid import parse_grids
from gdpnow_assets.sources.web.failures import ITEM_ERRORS, DownloadError, Failure
from gdpnow_assets.sources.web.history.bea_index import ArchivedRelease, SectionWorkbook, list_releases, list_workbooks
from gdpnow_assets.sources.web.history.plan import DownloadPlan, VintageRange, digest_of, duration_in_words
from gdpnow_assets.sources.web.settings import BEA_ARCHIVE
from gdpnow_assets.sources.web.source import Batch, FetchJob, select_series

ORIGIN = "bea_archive"
# How far the day in a folder's name can be from the day of publication, either way.
_UPLOAD_SLACK = timedelta(days=7)
_ANNUAL_SHEET = re.compile(r".*(-A| Ann)", re.IGNORECASE)
_RELEASES_PER_PROGRESS = 25


def plan(job: FetchJob, days: VintageRange) -> DownloadPlan:
    releases, done = list_releases(job.client), {"series": digest_of(job.series)}
    wanted = _releases_in(releases, days)
    needed = [release for release in wanted if job.checkpoints.get(release.name) != done]
    listed, failures = {}, []
    for position, release in enumerate(needed):
        if position % _RELEASES_PER_PROGRESS == 0:
            job.progress(f"listing the files of {len(needed) - position} releases")
        try:
            listed[release] = list_workbooks(job.client, release)
        except DownloadError as error:
            failures.append(Failure.of(error, release.name))
    workbooks = [workbook for found in listed.values() for workbook in found]
    megabytes = sum(BEA_ARCHIVE.sections[workbook.section] for workbook in workbooks)
    seconds = megabytes * BEA_ARCHIVE.seconds_per_megabyte + len(workbooks) * job.client.settings.interval
    cost = (
        f"{len(listed)} releases in {len(workbooks):,} files, some {megabytes:,.0f} MB, {duration_in_words(seconds)}; "
        f"{len(wanted) - len(needed)} releases are stored already"
    )
    return DownloadPlan(cost, _download(job, listed, failures))


def _releases_in(releases: list[ArchivedRelease], days: VintageRange) -> list[ArchivedRelease]:
    """Choose the releases, oldest first. A folder with no day in its name is chosen by its year."""
    dated = sorted((release.uploaded, release) for release in releases if release.uploaded)
    earlier = [release for day, release in dated if day < days.first - _UPLOAD_SLACK]
    chosen = earlier[-1:] if days.with_previous else []
    chosen += [release for day, release in dated if days.first - _UPLOAD_SLACK <= day <= days.last + _UPLOAD_SLACK]
    years = range(days.first.year - 1, days.last.year + 1)
    return chosen + [release for release in releases if not release.uploaded and int(release.name[:4]) in years]


def _download(
    job: FetchJob, listed: Mapping[ArchivedRelease, list[SectionWorkbook]], failures: list[Failure]
) -> Iterator[Batch]:
    yield from (Batch(failure=failure) for failure in failures)
    for position, (release, workbooks) in enumerate(listed.items(), 1):
        job.progress(f"{release.name} ({position} of {len(listed)})")
        yield from _download_release(job, release, workbooks)


def _download_release(job: FetchJob, release: ArchivedRelease, workbooks: list[SectionWorkbook]) -> Iterator[Batch]:
    """Yield what can be read of a release. It gets a checkpoint only if every listed workbook was read."""
    sheets, is_complete = [], True
    for workbook in workbooks:
        try:
            sheets += _read_workbook(job, workbook)
        except ITEM_ERRORS as error:
            is_complete = False
            yield Batch(failure=Failure.of(error, f"{release.name}/{workbook.name}"))
    try:
        delivery = select_series(joined := join_sheets(ORIGIN, sheets), job.series, ORIGIN)
    except DownloadError as error:
        yield Batch(failure=Failure(error.kind, "no workbook with any of the catalog's series was read", release.name))
        return
    checkpoints = {release.name: {"series": digest_of(job.series)}} if is_complete else {}
    yield Batch(replace(delivery, skipped=joined.skipped), checkpoints, is_snapshot=True)
    listed = {workbook.section for workbook in workbooks if not workbook.is_early_years}
    if absent := [section for section in BEA_ARCHIVE.sections if section not in listed]:
        yield Batch(note=f"{release.name} has no section {', '.join(absent)}")


def _read_workbook(job: FetchJob, workbook: SectionWorkbook) -> list[Delivery]:
    """Read the catalog's lines of the quarterly and monthly tables."""
    grids = parse_grids(workbook.name, job.client.request("bea", workbook.address).content)
    if not any(str(row[0]).startswith("Data published") for grid in grids for row in grid.rows[:10] if row):
        raise DownloadError("the file holds none of BEA's tables")
    codes, sheets = {series.series_id for series in job.series}, []
    for grid in grids:
        if not _ANNUAL_SHEET.fullmatch(grid.name) and (sheet := read_bea_table(grid, codes)):
            if sheet.observations["known_on"].isna().any():
                raise DownloadError(f"sheet {grid.name!r} does not say when it was published")
            sheets.append(replace(sheet, skipped=()))  # its notes are about lines that are not the catalog's
    return sheets
