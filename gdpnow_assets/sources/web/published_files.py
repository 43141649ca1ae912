"""Files that an agency overwrites at a fixed address. Each is downloaded only when it has changed."""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.sources.files import UnrecognizedFile, read_bytes
from gdpnow_assets.sources.files.tables import limits
from gdpnow_assets.sources.files.tables.deliveries import merge_deliveries
from gdpnow_assets.sources.web.failures import ITEM_ERRORS, Failure, FailureKind
from gdpnow_assets.sources.web.source import Batch, Checkpoint, FetchJob, describe, select_series

_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


def download_if_changed(
    job: FetchJob, service: str, path: str, checkpoint: Checkpoint, data_of: Callable[[bytes], bytes] = bytes
) -> tuple[bytes | None, Checkpoint]:
    """Return the file, or None if `data_of` it is the same as at the checkpoint, and the new checkpoint."""
    reply = job.client.request(service, path, headers=checkpoint.get("conditions"))
    if not reply.content:
        return None, checkpoint
    digest = hashlib.blake2b(data_of(reply.content), digest_size=16).hexdigest()
    conditions = {ours: reply.headers[theirs] for theirs, ours in _VALIDATORS.items() if theirs in reply.headers}
    content = None if digest == checkpoint.get("digest") else reply.content
    return content, checkpoint | {"conditions": conditions, "digest": digest}


class PublishedFiles(NamedTuple):
    """A source as files.toml describes it. `trim` cuts a large file down to the job's series before it is parsed."""

    origin: str
    service: str
    paths: tuple[str, ...]
    zip_members: tuple[str, ...] = ()
    trim: Callable[[FetchJob, bytes], bytes] = lambda job, content: content

    def download(self, job: FetchJob) -> Iterator[Batch]:
        wanted = sorted(_label(series.key) for series in job.series)
        absent = set(wanted)
        for path in self.paths:
            name = _file_name(path)
            job.progress(name)
            checkpoint = job.checkpoints.get(name, {})
            if checkpoint.get("wanted") != wanted:  # the catalog has changed, so even the same file must be read again
                checkpoint = {"wanted": wanted}
            try:
                content, checkpoint = download_if_changed(
                    job, self.service, path, checkpoint, partial(self._data, name)
                )
                delivery = self._read(job, name, content) if content else None
            except ITEM_ERRORS as error:
                absent.clear()  # any of them may be in this file
                yield Batch(failure=Failure.of(error, name))
                continue
            if delivery:
                checkpoint["absent"] = sorted({*wanted} - set(map(_label, delivery.series)))
            absent &= set(checkpoint["absent"])
            yield Batch(delivery, {name: checkpoint})
        for series in job.series:
            if _label(series.key) in absent:
                yield Batch(failure=Failure(FailureKind.NOT_FOUND, "not in the published files", series.series_id))

    def check(self, job: FetchJob) -> str:
        path = self.paths[-1]
        name = _file_name(path)
        return f"{name}: {describe(self._read(job, name, job.client.request(self.service, path).content))}"

    def _read(self, job: FetchJob, name: str, content: bytes) -> Delivery:
        if not self.zip_members:
            return select_series(read_bytes(name, self.trim(job, content)), job.series, self.origin)
        parts = []
        for member, data in self._members(name, content).items():
            with suppress(UnrecognizedFile):  # such as a list of codes; `download` reports any series that is absent
                parts.append(read_bytes(member, data))
        return select_series(merge_deliveries(name, parts), job.series, self.origin)

    def _data(self, name: str, content: bytes) -> bytes:
        """Leave out a zip's timestamps, since Census repacks its zips when their data have not changed."""
        return b"".join(self._members(name, content).values()) if self.zip_members else content

    def _members(self, name: str, content: bytes) -> dict[str, bytes]:
        members = sorted(limits.unzip(name, content).items())
        return {f"{name}/{member}": data for member, data in members if member.lower().endswith(self.zip_members)}


def _file_name(path: str) -> str:
    """Return the last part of the path, or of its query."""
    return re.split("[/=]", path)[-1]


def _label(key: SeriesKey) -> str:
    return f"{key.series_id} ({key.frequency})"
