"""A home's additions to the catalog, and which of them this process is working with.

The commands, the API, Dagster's definitions and worker processes each put their home's additions in force before they
start. The catalog, and whatever is cached from it, then follows.
"""

import functools
import hashlib
import json
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.home import Home

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Additions:
    """The tables of each file that has any, by its path."""

    files: Mapping[Path, Mapping[str, Any]] = field(default_factory=dict)

    @functools.cached_property
    def digest(self) -> str:
        """Of the files' names and values, so comments do not count. It is empty for the standard model."""
        text = json.dumps([(path.name, tables) for path, tables in self.files.items()], default=str)
        return hashlib.blake2b(text.encode(), digest_size=4).hexdigest() if self.files else ""


STANDARD = Additions()
_in_force = STANDARD


def read_additions(home: Home) -> Additions:
    try:
        paths = sorted(home.catalog.iterdir()) if home.catalog.exists() else []
        # Editors keep their locks and drafts in hidden files.
        files = {path: _parse(path) for path in paths if path.suffix.lower() == ".toml" and path.name[0] != "."}
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
    return Additions({path: tables for path, tables in files.items() if tables})


def _parse(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save it as that") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None


def in_force() -> Additions:
    return _in_force


def put_in_force(additions: Additions) -> None:
    global _in_force
    _in_force = additions


@contextmanager
def using(additions: Additions) -> Iterator[None]:
    before = in_force()
    put_in_force(additions)
    try:
        yield
    finally:
        put_in_force(before)


def per_catalog(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Like `functools.cache`, for a function whose result depends on the catalog."""

    @functools.cache
    def cached(digest: str, /, *args: Any, **kwargs: Any) -> Value:
        return function(*args, **kwargs)

    @functools.wraps(function)
    def for_the_catalog_in_force(*args: Any, **kwargs: Any) -> Value:
        return cached(_in_force.digest, *args, **kwargs)

    return for_the_catalog_in_force
