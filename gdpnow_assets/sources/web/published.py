"""Files that an agency overwrites at a fixed address, downloaded only when they have changed."""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import UnrecognizedFile, read_bytes
from gdpnow_assets.sources.files.tables import limits
from gdpnow_assets.sources.files.tables.deliveries import merge_deliveries
from gdpnow_assets.sources.web.failures import DownloadError, SourceDown
from gdpnow_assets.sources.web.source import Batch, Job, Mark, Source, select, summary

_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


def download_if_changed(
    job: Job, service: str, path: str, mark: Mark, substance: Callable[[bytes], bytes] = bytes
) -> tuple[bytes | None, Mark]:
    """The file, or None if it is the one that `mark` describes; and the mark that describes it now.

    Two files are the same if their `substance` is.
    """
    reply = job.client.request(service, path, headers=mark.get("conditions"))
    if not reply.content:
        return None, mark
    digest = hashlib.blake2b(substance(reply.content), digest_size=16).hexdigest()
    conditions = {ours: reply.headers[theirs] for theirs, ours in _VALIDATORS.items() if theirs in reply.headers}
    content = None if digest == mark.get("digest") else reply.content
    return content, mark | {"conditions": conditions, "digest": digest}


@dataclass(frozen=True)
class PublishedFiles:
    """
    Attributes:
        paths: Below the service's address, older periods first.
        trim: Cuts a large file down to the job's series before it is parsed.
        packed: For zips, the endings of the members that hold the data. The others are not looked at.
    """

    origin: str
    service: str
    paths: tuple[str, ...]
    trim: Callable[[Job, bytes], bytes] = lambda job, content: content
    packed: tuple[str, ...] = ()

    @property
    def source(self) -> Source:
        return Source(self.service, self.download, self.check)

    def download(self, job: Job) -> Iterator[Batch]:
        wanted = sorted(_label(one.key) for one in job.series)
        absent, all_read = set(wanted), True
        for path in self.paths:
            name = _file_name(path)
            job.progress(name)
            mark = job.marks.get(name, {})
            if mark.get("wanted") != wanted:  # the catalog has changed, so even the same file must be read again
                mark = {"wanted": wanted}
            try:
                content, mark = download_if_changed(job, self.service, path, mark, partial(self._substance, name))
                delivery = self._read(job, name, content) if content else None
            except SourceDown:
                raise
            except (DownloadError, InputError) as error:
                all_read = False
                yield Batch(fault=f"{name}: {error}")
                continue
            if delivery:
                mark["absent"] = sorted({*wanted} - set(map(_label, delivery.series)))
            absent &= set(mark["absent"])
            yield Batch(delivery, {name: mark})
        if absent and all_read:
            yield Batch(fault=f"not in the published files: {', '.join(sorted(absent))}")

    def check(self, job: Job) -> str:
        path = self.paths[-1]
        name = _file_name(path)
        return f"{name}: {summary(self._read(job, name, job.client.request(self.service, path).content))}"

    def _read(self, job: Job, name: str, content: bytes) -> Delivery:
        if not self.packed:
            return select(read_bytes(name, self.trim(job, content)), job.series, self.origin)
        parts = []
        for member, packed in self._members(name, content).items():
            with suppress(UnrecognizedFile):  # such as a list of codes; a series that goes missing is named
                parts.append(read_bytes(member, packed))
        return select(merge_deliveries(name, parts), job.series, self.origin)

    def _substance(self, name: str, content: bytes) -> bytes:
        """Census packs its zips anew, with new times in them, when their data have not changed."""
        return b"".join(self._members(name, content).values()) if self.packed else content

    def _members(self, name: str, content: bytes) -> dict[str, bytes]:
        members = sorted(limits.unzip(name, content).items())
        return {f"{name}/{member}": packed for member, packed in members if member.lower().endswith(self.packed)}


def _file_name(path: str) -> str:
    """The last part of the path, or of its query."""
    return re.split("[/=]", path)[-1]


def _label(key: SeriesKey) -> str:
    return f"{key.series_id} ({key.frequency})"
