"""What the words around a series say of its numbers: unadjusted, a change, in chained dollars."""

import re
from collections.abc import Iterable
from functools import lru_cache

from gdpnow_assets.datatypes.delivery import Qualifier

_PERCENT = r"(?:%|\bper ?cent(?:age)?|\bpct\.?)"
# Phrases that mean the same wherever they stand.
_PHRASES = {
    Qualifier.UNADJUSTED: r"\b(nsa|n\.s\.a|unadj(usted)?|(not|non|without)[ -]?(seas\w*\.?[ -]?)?adj\w*)\b"
    r"|\bseas\w* adj\w*\W+(no|none|false)\b",
    Qualifier.ADJUSTED: r"\b(sa|saar|s\.a|seas\w*\.?[ -]?adj(usted)?)\b",
    Qualifier.GROWTH: rf"{_PERCENT} ?(changes?|ch(n?g)?|growth|var\w*|diff\w*)\b"
    rf"|\b(change|chg|growth),? \(?(in )?{_PERCENT}"
    r"|\b(growth rates?|rates? of (change|growth)|inflation rate|pch|pc1|pca|cch|cca|mom|yoy|qoq|m/m|y/y|q/q)\b"
    r"|\b(month|quarter|year)[ -](over|on|to)[ -](month|quarter|year)\b|\b(monthly|quarterly|annual\w*) growth\b",
    Qualifier.CHANGE: r"\b(net|monthly|quarterly|annual|month) change|\bchange (from|over|since)\b|^change,"
    r"|\b(first diff\w*|chg|ch1)\b",
    Qualifier.LOG: r"\b(natural log|logarithms?|in logs|log levels?)\b",
    Qualifier.SMOOTHED: r"\b((moving|rolling|trailing) (av\w*|mean|sum|total)|\d+ ?mm?a|ma ?\d+|smoothed|detrended"
    r"|\d+[ -](month|week|quarter) (av\w*|sum|total)|year[ -]to[ -]date|ytd|z[ -]?scores?|standardi[sz]ed)\b",
    Qualifier.PER_HEAD: r"\bper (capita|head|person|household)\b",
    Qualifier.REAL: r"\b(chained|chn|constant (\d{4} )?(dollars|prices)|inflation[ -]adjusted|deflated)\b",
    Qualifier.NOMINAL: r"\bcurrent (dollars|prices)\b",
    Qualifier.INDEX: r"= ?100\b",
}
# Words that a title may use in passing ("Growth indicators"), but that a column's own heading means.
_WORDS = {
    Qualifier.GROWTH: r"\b(growth|inflation(?![ -]adj))\b",
    Qualifier.CHANGE: r"\b(changes?|chng|diff|differences?|delta)\b|\u03b4",
    Qualifier.LOG: r"\b(logs?|ln)\b",
    Qualifier.SMOOTHED: r"\b(trend|cumulative)\b",
    Qualifier.REAL: r"\breal\b(?![ -](estate|time))",
    Qualifier.NOMINAL: r"\bnominal\b",
    Qualifier.INDEX: r"^index$",
    Qualifier.PERCENT: rf"{_PERCENT}(?![a-z])",
    Qualifier.FORECAST: r"\b(forecasts?|consensus|survey median|surprise)\b",
}
_BOTH = re.compile(r"\blevels? (and|&)|(and|&) levels?\b")
_ONE_WORD = re.compile(r"(units?:? )?\W*(in )?(\w+|%)\W*")
# The qualifiers that turn any series into a different one.
TRANSFORMING = frozenset(
    {Qualifier.UNADJUSTED, Qualifier.GROWTH, Qualifier.CHANGE, Qualifier.LOG, Qualifier.SMOOTHED, Qualifier.FORECAST}
)


@lru_cache(maxsize=4096)
def qualifiers_in(text: str, *, is_title: bool = False) -> frozenset[Qualifier]:
    """The qualifiers that a text states. If it names two opposites ("adjusted and unadjusted"), neither counts."""
    text = text.lower().replace("_", " ").strip()
    rest = re.sub(_PHRASES[Qualifier.UNADJUSTED], "", text)
    found = {kind for kind, phrase in _PHRASES.items() if re.search(phrase, rest)}
    if rest != text:
        found.add(Qualifier.UNADJUSTED)
    if not is_title or _ONE_WORD.fullmatch(text):
        found |= {kind for kind, word in _WORDS.items() if re.search(word, rest)}
    for opposites in ({Qualifier.ADJUSTED, Qualifier.UNADJUSTED}, {Qualifier.REAL, Qualifier.NOMINAL}):
        if opposites <= found:
            found -= opposites
    if _BOTH.search(text):
        found -= {Qualifier.GROWTH, Qualifier.CHANGE, Qualifier.PERCENT}
    return frozenset(found)


def qualifier_statements(statements: Iterable[str], *, is_title: bool = False) -> dict[Qualifier, str]:
    """Each qualifier, with the first statement that has it."""
    return {kind: text for text in reversed(list(statements)) for kind in qualifiers_in(text, is_title=is_title)}


def transforming_statement(statements: Iterable[str]) -> str | None:
    """The first statement that makes a series a different one, such as `NSA` or `% change`."""
    return next((text for text in statements if qualifiers_in(text) & TRANSFORMING), None)
