"""Cache estimates by their arguments' contents, since most releases leave most estimation samples unchanged."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ParamSpec, TypeVar

import numpy as np

_CACHE_SIZE = 32

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_caches: list[Any] = []


@dataclass(frozen=True)
class _Call:
    contents: tuple[object, ...]
    run: Callable[[], Any] = field(compare=False)


def memoize_by_content(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """`functools.lru_cache` for a pure function of arrays. Callers share a result, and must not change it."""
    cache = functools.lru_cache(_CACHE_SIZE)(lambda call: call.run())
    _caches.append(cache)

    @functools.wraps(function)
    def cached(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        contents = tuple(map(_content, (*arguments, *named, *named.values())))
        return cache(_Call(contents, functools.partial(function, *arguments, **named)))

    return cached


def forget_estimates() -> None:
    for cache in _caches:
        cache.cache_clear()


def _content(value: object) -> object:
    return (value.shape, value.strides, value.dtype.str, value.tobytes()) if isinstance(value, np.ndarray) else value
