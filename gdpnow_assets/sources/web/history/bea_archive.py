"""The national accounts as each past release gave them. A workbook is read in memory and is not kept."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from importlib.metadata import version
from itertools import chain

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.publishers.bea_editions import join_sheets
from gdpnow_assets.sources.files.publishers.bea_tables import read_bea_table
from gdpnow_assets.sources.files.tables.grid import Grid, parse_grids
from gdpnow_assets.sources.web.failures import ITEM_ERRORS, DownloadError, Failure
from gdpnow_assets.sources.web.history.bea_index import ArchivedRelease, SectionWorkbook, list_releases, list_workbooks
from gdpnow_assets.sources.web.history.plan import DownloadPlan, VintageRange, digest_of, duration_in_words
from gdpnow_assets.sources.web.settings import BEA_ARCHIVE
from gdpnow_assets.sources.web.source import Batch, Checkpoint, FetchJob, select_series

ORIGIN = "bea_archive"
# How far the day in a folder's name can be from the day of publication, either way.
_UPLOAD_SLACK = timedelta(days=7)
_ANNUAL_SHEET = re.compile(r".*(-A| Ann)", re.IGNORECASE)
_RELEASES_PER_PROGRESS = 25


def plan(job: FetchJob, days: VintageRange) -> DownloadPlan:
    wanted = _releases_in(list_releases(job.client), days)
    done = [_checkpoint(job), _checkpoint(job, has_bad_sheets=True)]
    needed = [release for release in wanted if job.checkpoints.get(release.name) not in done]
    listed, unlisted = {}, []
    for position, release in enumerate(needed):
        if position % _RELEASES_PER_PROGRESS == 0:
            job.progress(f"listing the files of {len(needed) - position} releases")
        try:
            if found := list_workbooks(job.client, release):
                listed[release] = found
            elif release.uploaded:  # its files may be still to come, so it is listed again next time
                unlisted.append(Batch(note=f"{release.name} has no workbooks of the national accounts"))
            else:  # not a release, but a folder such as `_notes`
                unlisted.append(Batch(checkpoints={release.name: _checkpoint(job)}))
        except DownloadError as error:
            failure = Failure.of(error, release.name)
            unlisted.append(Batch(failure=failure) if release.uploaded else Batch(note=f"skipped {failure}"))
    workbooks = [workbook for found in listed.values() for workbook in found]
    megabytes = sum(BEA_ARCHIVE.sections[workbook.section] for workbook in workbooks)
    seconds = megabytes * BEA_ARCHIVE.seconds_per_megabyte + len(workbooks) * job.client.settings.interval
    stored = sum(bool(release.uploaded) for release in wanted if release not in needed)
    cost = (
        f"{len(listed)} releases in {len(workbooks):,} files, some {megabytes:,.0f} MB, "
        f"at least {duration_in_words(seconds)}; {stored} releases are stored already"
    )
    return DownloadPlan(cost, chain(unlisted, _download(job, listed)))


def _checkpoint(job: FetchJob, has_bad_sheets: bool = False) -> Checkpoint:
    """A sheet that cannot be read would fail again, so its release is read again only by another version of ours."""
    return {"series": digest_of(job.series)} | ({"bad_sheets_in": version("gdpnow")} if has_bad_sheets else {})


def _releases_in(releases: list[ArchivedRelease], days: VintageRange) -> list[ArchivedRelease]:
    """Choose the releases, oldest first. A folder with no day in its name is chosen by its year."""
    dated = sorted((release.uploaded, release) for release in releases if release.uploaded)
    earlier = [release for day, release in dated if day < days.first - _UPLOAD_SLACK]
    chosen = earlier[-1:] if days.with_previous else []
    chosen += [release for day, release in dated if days.first - _UPLOAD_SLACK <= day <= days.last + _UPLOAD_SLACK]
    years = range(days.first.year - 1, days.last.year + 1)
    return chosen + [release for release in releases if not release.uploaded and int(release.name[:4]) in years]


def _download(job: FetchJob, listed: Mapping[ArchivedRelease, list[SectionWorkbook]]) -> Iterator[Batch]:
    for position, (release, workbooks) in enumerate(listed.items(), 1):
        job.progress(f"{release.name} ({position} of {len(listed)})")
        yield from _download_release(job, release, workbooks)


def _download_release(job: FetchJob, release: ArchivedRelease, workbooks: list[SectionWorkbook]) -> Iterator[Batch]:
    """Yield what can be read of a release. It gets a checkpoint only if every listed workbook was read."""
    sheets: list[Delivery] = []
    is_complete, has_bad_sheets = True, False
    for workbook in workbooks:
        try:
            found, problems = _read_workbook(job, workbook)
        except ITEM_ERRORS as error:
            is_complete = False
            yield Batch(failure=Failure.of(error, f"{release.name}/{workbook.name}"))
        else:
            sheets, has_bad_sheets = sheets + found, has_bad_sheets or bool(problems)
            yield from (Batch(note=f"a sheet of {release.name} is left out: {problem}") for problem in problems)
    try:
        delivery = select_series(joined := join_sheets(ORIGIN, sheets), job.series, ORIGIN)
    except DownloadError as error:
        yield Batch(failure=Failure(error.kind, "no workbook with any of the catalog's series was read", release.name))
        return
    checkpoints = {release.name: _checkpoint(job, has_bad_sheets)} if is_complete else {}
    yield Batch(replace(delivery, skipped=joined.skipped), checkpoints, is_snapshot=True)
    listed = {workbook.section for workbook in workbooks if not workbook.is_early_years}
    if absent := [section for section in BEA_ARCHIVE.sections if section not in listed]:
        yield Batch(note=f"{release.name} has no section {', '.join(absent)}")


def _read_workbook(job: FetchJob, workbook: SectionWorkbook) -> tuple[list[Delivery], list[str]]:
    """Read the catalog's lines of the quarterly and monthly tables, and say what is wrong with any bad sheet."""
    grids = parse_grids(workbook.name, job.client.request("bea", workbook.address).content)
    if not (dated := sum(map(_says_when_published, grids))):
        raise DownloadError("the file holds none of BEA's tables")
    codes, sheets, problems = {series.series_id for series in job.series}, [], []
    for grid in grids:
        try:
            sheet = None if _ANNUAL_SHEET.fullmatch(grid.name) else read_bea_table(grid, codes)
        except InputError as error:
            problems.append(str(error))
            continue
        if sheet and sheet.observations["known_on"].isna().any():
            problems.append(f"{grid.source} does not say when it was published")
        elif sheet:
            sheets.append(replace(sheet, skipped=()))  # its notes are about lines that are not the catalog's
    if not sheets and len(problems) >= dated:  # every table is bad, so the download itself may be
        raise DownloadError(problems[0])
    return sheets, problems


def _says_when_published(grid: Grid) -> bool:
    return any(str(row[0]).startswith("Data published") for row in grid.rows[:10] if row)
