"""Slow results kept in files, each under a digest of its key. The folder can be deleted at any time."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

JsonValue = TypeVar("JsonValue")


@dataclass(frozen=True)
class Cache:
    """A key must name all that its value depends on. A damaged or unreadable file counts as a miss."""

    folder: Path

    def get(self, key: str) -> bytes | None:
        with suppress(OSError):
            checksum, _, value = self._path(key).read_bytes().partition(b"\n")
            if checksum == _checksum(key, value):
                return value
        return None

    def put(self, key: str, value: bytes) -> None:
        with suppress(OSError):
            self.folder.mkdir(exist_ok=True)
            self._path(key).write_bytes(_checksum(key, value) + b"\n" + value)

    def get_or_compute(self, key: str, compute: Callable[[], JsonValue]) -> JsonValue:
        """Return the cached value, or compute and cache it. It must survive a round trip through JSON."""
        if (cached := self.get(key)) is not None:
            return json.loads(cached)
        value = compute()
        self.put(key, json.dumps(value).encode())
        return value

    def _path(self, key: str) -> Path:
        return self.folder / f"{_digest(key.encode())}.answer"


def _checksum(key: str, value: bytes) -> bytes:
    return _digest(key.encode() + value).encode()


def _digest(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=16).hexdigest()
