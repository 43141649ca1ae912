"""The scale that a statement of units gives to its numbers."""

import re

# By the power of ten, as BEA and Haver give it.
SCALE_NAMES = {"3": "Thousands", "6": "Millions", "9": "Billions"}

_SCALE_WORDS = {
    1e3: r"thousands?|thous|thsd?|ths|tsd|'?000'?s|'000|1,?000s|\$ ?000|\$ ?k|k ?\$|^k$",
    1e6: r"millions?|mils?|mill(?=\.)|mln|mio|mn|(?:\$|usd) ?mm?|mm? ?(?:\$|usd)",
    1e9: r"billions?|bill?(?=\.)|bils?|bln|bn|(?:\$|usd) ?b|b ?(?:\$|usd)",
    1e12: r"trillions?|tril|trn|tn",
}
_SCALES = {scale: re.compile(rf"(?<![a-z\d,])(?:{words})(?![a-z])") for scale, words in _SCALE_WORDS.items()}
# "Per thousand people" and "over 5 million" hold a scale word that scales nothing.
_NOT_A_SCALE = re.compile(r"(\bper|(?<![\d.])\d{1,3}(\.\d+)?)[ -](thousand|million|billion|trillion)\b")
_UNSCALED = re.compile(r"[%$]|\b(percent|pct|index|dollars|ratio|units|persons|n?sa|saar)\b|= ?100")


def scales_in(text: str) -> list[float]:
    text = _NOT_A_SCALE.sub("", text.lower().strip())
    return [scale for scale, words in _SCALES.items() if words.search(text)]


def scale_of(text: str) -> float | None:
    """1e6 for `Millions of dollars` or `(SA, Mil.$)`; None if the text states no scale, or several."""
    scales = scales_in(text)
    return scales[0] if len(scales) == 1 else None


def states_units(text: str) -> bool:
    return scale_of(text) is not None or bool(_UNSCALED.search(text.lower()))
