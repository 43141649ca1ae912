"""Slow answers kept in files, each under a digest of its question. The folder can be deleted at any time."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

Plain = TypeVar("Plain")


@dataclass(frozen=True)
class Cache:
    """A question must name all that its answer depends on. A file that is damaged or out of reach is done without."""

    folder: Path

    def get(self, question: str) -> bytes | None:
        with suppress(OSError):
            check, _, answer = self._path(question).read_bytes().partition(b"\n")
            if check == _check(question, answer):
                return answer
        return None

    def put(self, question: str, answer: bytes) -> None:
        with suppress(OSError):
            self.folder.mkdir(exist_ok=True)
            self._path(question).write_bytes(_check(question, answer) + b"\n" + answer)

    def recall(self, question: str, work_out: Callable[[], Plain]) -> Plain:
        """For an answer that JSON gives back as it was."""
        if (kept := self.get(question)) is not None:
            return json.loads(kept)
        answer = work_out()
        self.put(question, json.dumps(answer).encode())
        return answer

    def _path(self, question: str) -> Path:
        return self.folder / f"{_digest(question.encode())}.answer"


def _check(question: str, answer: bytes) -> bytes:
    return _digest(question.encode() + answer).encode()


def _digest(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=16).hexdigest()
