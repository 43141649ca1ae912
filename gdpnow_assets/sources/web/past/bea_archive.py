"""The national accounts as each past release gave them. A workbook is read in memory and is not kept."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import timedelta

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.publishers.bea_editions import join_sheets
from gdpnow_assets.sources.files.publishers.bea_tables import read_bea_table
from gdpnow_assets.sources.files.tables.grid import parse_grids
from gdpnow_assets.sources.web.failures import DownloadError, SourceDown
from gdpnow_assets.sources.web.past.bea_listing import Release, Workbook, list_releases, list_workbooks
from gdpnow_assets.sources.web.past.plan import Past, Plan, Span, fingerprint, roughly
from gdpnow_assets.sources.web.source import Batch, Job, select
from gdpnow_assets.sources.web.tables import ARCHIVE

ORIGIN = "bea_archive"
# How far the day in a folder's name can be from the day of publication, either way.
_UPLOAD_SLACK = timedelta(days=7)
_ANNUAL_SHEET = re.compile(r".*(-A| Ann)", re.IGNORECASE)
_RELEASES_PER_PROGRESS = 25


def _plan(job: Job, span: Span) -> Plan:
    releases, done = list_releases(job.client), {"series": fingerprint(job.series)}
    wanted = _within(releases, span)
    needed = [one for one in wanted if job.marks.get(one.name) != done]
    listed, faults = {}, []
    for position, release in enumerate(needed):
        if position % _RELEASES_PER_PROGRESS == 0:
            job.progress(f"listing the files of {len(needed) - position} releases")
        try:
            listed[release] = list_workbooks(job.client, release)
        except SourceDown:
            raise
        except DownloadError as error:
            faults.append(f"{release.name}: {error}")
    workbooks = [one for some in listed.values() for one in some]
    megabytes = sum(ARCHIVE.sections[one.section] for one in workbooks)
    seconds = megabytes * ARCHIVE.seconds_per_megabyte + len(workbooks) * job.client.settings.interval
    cost = (
        f"{len(listed)} releases in {len(workbooks):,} files, some {megabytes:,.0f} MB, {roughly(seconds)}; "
        f"{len(wanted) - len(needed)} releases are stored already"
    )
    return Plan(cost, _download(job, listed, faults))


def _within(releases: list[Release], span: Span) -> list[Release]:
    """Oldest first. A folder whose name has no day is placed by its quarter, since its sheets will date it."""
    dated = sorted((one.uploaded, one) for one in releases if one.uploaded)
    earlier = [one for day, one in dated if day < span.first - _UPLOAD_SLACK]
    chosen = earlier[-1:] if span.opening else []
    chosen += [one for day, one in dated if span.first - _UPLOAD_SLACK <= day <= span.last + _UPLOAD_SLACK]
    years = range(span.first.year - 1, span.last.year + 1)
    return chosen + [one for one in releases if not one.uploaded and int(one.name[:4]) in years]


def _download(job: Job, listed: Mapping[Release, list[Workbook]], faults: list[str]) -> Iterator[Batch]:
    yield from (Batch(fault=fault) for fault in faults)
    for position, (release, workbooks) in enumerate(listed.items(), 1):
        job.progress(f"{release.name} ({position} of {len(listed)})")
        yield from _one_release(job, release, workbooks)


def _one_release(job: Job, release: Release, workbooks: list[Workbook]) -> Iterator[Batch]:
    """What can be read of it is stored, and it counts as done only if every listed workbook was read."""
    sheets, is_whole = [], True
    for workbook in workbooks:
        try:
            sheets += _sheets(job, workbook)
        except SourceDown:
            raise
        except (DownloadError, InputError) as error:
            is_whole = False
            yield Batch(fault=f"{release.name}/{workbook.name}: {error}")
    try:
        delivery = select(joined := join_sheets(ORIGIN, sheets), job.series, ORIGIN)
    except DownloadError:
        yield Batch(fault=f"{release.name}: no workbook with any of the catalog's series could be read")
        return
    marks = {release.name: {"series": fingerprint(job.series)}} if is_whole else {}
    yield Batch(replace(delivery, skipped=joined.skipped), marks, whole=True)
    listed = {one.section for one in workbooks if not one.is_early_years}
    if absent := [section for section in ARCHIVE.sections if section not in listed]:
        yield Batch(remark=f"{release.name} has no section {', '.join(absent)}")


def _sheets(job: Job, workbook: Workbook) -> list[Delivery]:
    """The catalog's lines of the quarterly and monthly tables."""
    grids = parse_grids(workbook.name, job.client.request("bea", workbook.address).content)
    if not any(str(row[0]).startswith("Data published") for grid in grids for row in grid.rows[:10] if row):
        raise DownloadError("the file holds none of BEA's tables")
    codes, sheets = {one.series_id for one in job.series}, []
    for grid in grids:
        if not _ANNUAL_SHEET.fullmatch(grid.name) and (sheet := read_bea_table(grid, codes)):
            if sheet.observations["known_on"].isna().any():
                raise DownloadError(f"sheet {grid.name!r} does not say when it was published")
            sheets.append(replace(sheet, skipped=()))  # its notes are about lines that are not the catalog's
    return sheets


PAST = Past(ORIGIN, lambda series: series.source == "bea", _plan)
