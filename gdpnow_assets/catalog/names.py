"""Other names of the catalog's series: aliases, which an import replaces, and nicknames, which it only suggests."""

import functools
import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.runtime.additions import per_catalog
from gdpnow_assets.runtime.settings import read_settings

_MAX_SUGGESTIONS = 3


@per_catalog
def catalog_names() -> dict[str, str]:
    """The catalog's id for each id and alias, in lower case."""
    catalog = load_catalog()
    names = dict(_aliases()) | catalog.aliases | {key.series_id: key.series_id for key in catalog.series}
    return {name.casefold(): series_id for name, series_id in names.items()}


def known_id(name: str) -> str | None:
    """The id that we store a series of this name under, if we know the name."""
    return catalog_names().get(" ".join(name.casefold().split()))


def is_unadjusted_id(name: str) -> bool:
    """Whether a name that is not ours follows a publisher's pattern for figures without seasonal adjustment."""
    return not known_id(name) and any(fnmatchcase(name.upper(), pattern) for pattern in _settings()["unadjusted"])


def likely_ids(name: str) -> list[str]:
    """The series that a name may mean: it holds their id, title or a nickname, and no word that those all lack.

    A further word, as in `retail sales autos`, usually makes it a part of that series or another one.
    """
    words, lengths = _words(name), {}
    for series_id, phrases in _phrases().items():
        found = [len(phrase) for phrase in phrases if phrase and phrase <= words]
        if found and words <= frozenset().union(*phrases):
            lengths[series_id] = max(found)
    return [series_id for series_id in lengths if lengths[series_id] == max(lengths.values())][:_MAX_SUGGESTIONS]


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


@per_catalog
def _phrases() -> dict[str, list[frozenset[str]]]:
    """The words of each series' nicknames, id and title."""
    phrases = {series_id: list(names) for series_id, names in _settings()["nicknames"].items()}
    for series in load_catalog().series.values():
        phrases.setdefault(series.series_id, []).extend((series.series_id, series.title))
    return {series_id: list(map(_words, names)) for series_id, names in phrases.items()}


def _words(text: str) -> frozenset[str]:
    settings = _settings()["words"]
    text = re.sub(r"(?<![^\W_])(19|20)\d\d(?![^\W_])", "", text.lower())  # years
    words = (word for word in re.findall(r"[^\W_]+", text) if word not in settings["ignored"])
    return frozenset(settings["abbreviations"].get(word, word).removesuffix("s") or word for word in words)
