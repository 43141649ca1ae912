"""Not repeating an estimate whose sample has not changed, as when a release only moves the ragged edge."""

import functools
import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np

from gdpnow_assets.econometrics import Array

_MOST_ANSWERS = 32
_CHECK_BYTES = 16

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_memories: list[Any] = []


@dataclass(frozen=True)
class _Call:
    contents: tuple[object, ...]
    run: Callable[[], Any] = field(compare=False)


def by_content(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """`functools.lru_cache` for a pure function of arrays. Callers share an answer, and must not change it."""
    memory = functools.lru_cache(_MOST_ANSWERS)(lambda call: call.run())
    _memories.append(memory)

    @functools.wraps(function)
    def remembered(*arguments: Arguments.args, **named: Arguments.kwargs) -> Answer:
        contents = tuple(map(_content, (*arguments, *named, *named.values())))
        return memory(_Call(contents, functools.partial(function, *arguments, **named)))

    return remembered


def forget_estimates() -> None:
    for memory in _memories:
        memory.cache_clear()


def _content(value: object) -> object:
    return (value.shape, value.strides, value.dtype.str, value.tobytes()) if isinstance(value, np.ndarray) else value


def on_disk(folder: Path, question: str, answer: Callable[[], Array]) -> Array:
    """An answer shared between processes. A file that is damaged, or cannot be read or written, is done without."""
    name = hashlib.blake2b(question.encode(), digest_size=16).hexdigest()
    path = folder / f"{name}.answer"
    with suppress(OSError):
        content = path.read_bytes()
        if content == _signed(name, figures := content[_CHECK_BYTES:]):
            return np.frombuffer(figures)
    values = answer()
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
        path.write_bytes(_signed(name, values.tobytes()))
    return values


def _signed(name: str, figures: bytes) -> bytes:
    return hashlib.blake2b(name.encode() + figures, digest_size=_CHECK_BYTES).digest() + figures
