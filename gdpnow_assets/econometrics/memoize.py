"""Not repeating an estimate whose sample has not changed, as when a release only moves the ragged edge."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ParamSpec, TypeVar

import numpy as np

_MOST_ANSWERS = 32

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_memories: list[Any] = []


@dataclass(frozen=True)
class _Call:
    contents: tuple[object, ...]
    run: Callable[[], Any] = field(compare=False)


def memoize_by_content(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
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
