"""Numbers and dates as the page prints them."""

import math
from datetime import date

import pandas as pd


def number(value: float | None, digits: int = 2, sign: str = "") -> str:
    if value is None or not math.isfinite(value):
        return "\N{EN DASH}"
    return with_minus(f"{value:{sign if round(value, digits) else ''}z,.{digits}f}")


def with_minus(text: str) -> str:
    return text.replace("-", "\N{MINUS SIGN}")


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
