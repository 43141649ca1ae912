"""Days, quarters and specifications as a user types them."""

import re
from datetime import date, datetime
from typing import Literal

import pandas as pd

from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.home import today

FIRST_VINTAGE = date(1999, 1, 1)
FOLLOW_VINTAGE: Literal["vintage"] = "vintage"

# None is today's model, a date the model as it stood then, and "vintage" each vintage's own.
SpecChoice = date | Literal["vintage"] | None


def parse_day(text: str | date) -> date:
    if isinstance(text, date):
        return text.date() if isinstance(text, datetime) else text
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{text!r} is not a day; write it as 2017-07-27") from None


def parse_vintage(text: str | date | None) -> date:
    """A day from 1999 to today, which is the default."""
    day = today() if text is None else parse_day(text)
    if not FIRST_VINTAGE <= day <= today():
        raise InputError(f"a vintage is a day from {FIRST_VINTAGE} to today ({today()}), and {day} is not")
    return day


def check_order(first: date, last: date) -> None:
    if first > last:
        raise InputError(f"the first day, {first}, is after the last, {last}")


def parse_quarter(text: str | pd.Period) -> pd.Period:
    match = re.fullmatch(r"((?:19|20)\d\d)[-: ]?[qQ]([1-4])", str(text).strip())
    if not match:
        raise InputError(f"{str(text)!r} is not a quarter; write it as 2017Q2")
    return pd.Period(year=int(match[1]), quarter=int(match[2]), freq="Q")


def parse_spec(text: str | date | None) -> SpecChoice:
    if text is None or text == FOLLOW_VINTAGE:
        return None if text is None else FOLLOW_VINTAGE
    try:
        return date.min if text == "original" else parse_day(text)
    except InputError:
        raise InputError(f"{text!r} is not a specification; give a day such as 2025-03-01, or `vintage`") from None


def spec_on(choice: SpecChoice, vintage: date) -> date | None:
    """The day whose model a vintage runs with; None for today's."""
    return choice if choice is None or isinstance(choice, date) else vintage
