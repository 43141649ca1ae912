"""Other names of the catalog's series: aliases, which an import replaces, and nicknames, which it only suggests."""

import functools
import re
from collections.abc import Iterator
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.runtime.settings import read_settings

_MAX_SUGGESTIONS = 3


@functools.cache
def catalog_names() -> dict[str, str]:
    """The catalog's id for each id and alias, in lower case."""
    catalog = load_catalog()
    names = dict(_aliases()) | catalog.aliases | {key.series_id: key.series_id for key in catalog.series}
    return {name.casefold(): series_id for name, series_id in names.items()}


def known_id(name: str) -> str | None:
    """The id that we store a series of this name under, if we know the name."""
    return catalog_names().get(" ".join(name.casefold().split()))


def likely_ids(name: str) -> list[str]:
    """The series whose id, title or nickname accounts for the most words of a name, and for over half of them."""
    words = _words(name)
    found = [(len(phrase), id_) for phrase, id_ in _phrases() if phrase <= words and 2 * len(phrase) > len(words)]
    longest = max((length for length, _ in found), default=0)
    return list(dict.fromkeys(series_id for length, series_id in found if length == longest))[:_MAX_SUGGESTIONS]


@functools.cache
def _settings() -> dict[str, Any]:
    return read_settings("catalog/names")


def _aliases() -> Iterator[tuple[str, str]]:
    publishers = _settings()["aliases"]
    for aliases in publishers.values():
        yield from aliases.items()
    for ticker, series_id in publishers["bloomberg"].items():
        if " " not in (word := ticker.removesuffix(" Index")):
            yield word, series_id
    for code, series_id in publishers["quandl"].items():
        yield from ((f"ISM{mark}{code}", series_id) for mark in "/-")
    for pattern, spelling in _settings()["respelled"].items():
        matches = (re.fullmatch(pattern, key.series_id) for key in load_catalog().series)
        yield from ((match.expand(spelling), match[0]) for match in matches if match)


@functools.cache
def _phrases() -> list[tuple[frozenset[str], str]]:
    phrases = [(name, series_id) for series_id, names in _settings()["nicknames"].items() for name in names]
    for series in load_catalog().series.values():
        phrases += [(series.series_id, series.series_id), (series.title, series.series_id)]
    return [(_words(phrase), series_id) for phrase, series_id in phrases]


def _words(text: str) -> frozenset[str]:
    settings = _settings()["words"]
    words = (word for word in re.findall(r"[^\W_]+", text.lower()) if word not in settings["ignored"])
    return frozenset(settings["abbreviations"].get(word, word).removesuffix("s") or word for word in words)
