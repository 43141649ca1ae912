"""Numbers and dates as the page prints them."""

import math
import re
from datetime import date

import pandas as pd
from markupsafe import Markup


def number(value: float | None, digits: int = 2, sign: str = "") -> str:
    if value is None or not math.isfinite(value):
        return "\N{EN DASH}"
    return with_minus(f"{value:{sign if round(value, digits) else ''}z,.{digits}f}")


def with_minus(text: str) -> str:
    """The text with a true minus sign before each negative number."""
    return re.sub(r"(?<!\w)-(?=\$?\d)", "\N{MINUS SIGN}", text)


def with_code(text: str) -> Markup:
    """The text escaped, with what stands between backticks set as code."""
    parts = enumerate(text.split("`"))
    return Markup().join(Markup("<code>{}</code>").format(part) if position % 2 else part for position, part in parts)


def signed(value: float | None, digits: int = 2) -> str:
    return number(value, digits, "+")


def short_day(day: date) -> str:
    return f"{day:%b}\N{NO-BREAK SPACE}{day.day}"


def full_day(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


def period(value: str | pd.Period) -> str:
    """A month by its name, and any other period as it is."""
    text = str(value)
    return pd.Period(text, "M").strftime("%b\N{NO-BREAK SPACE}%Y") if len(text) == len("2017-06") else text
