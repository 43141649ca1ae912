"""Reading `ID:PERIOD=VALUE`, where the id is that of a series, an indicator or a component."""

import difflib
import math
import re
from datetime import date

import numpy as np

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.catalog.names import catalog_names
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.parsing import parse_day, parse_quarter
from gdpnow_assets.datatypes.timeseries import TimeSeries, ordinals_of
from gdpnow_assets.errors import InputError
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.model.display.rows import period_label
from gdpnow_assets.model.display.sources import unit_of
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.judgment.assumptions import Assumption, LevelKind
from gdpnow_assets.model.judgment.overrides import ComponentOverride, IndicatorOverride
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys

Setting = Assumption | IndicatorOverride | ComponentOverride

EXAMPLES = "RSAFS:2017-06=+0.5%, PAYEMS:2017-06=+200, HOUST:2017-06=1215 or federal:2017Q2=-15%"
_FORM = re.compile(r"([^:=]+):([^=]+)=\s*(([+-]?)(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(%|pp|pts?|points?|)")


def parse_setting(text: str, nowcast: Nowcast | None = None) -> Setting:
    """A `%` means growth over the period before. A sign means a change from it, unless the series can be negative.

    Args:
        nowcast: Shows which is meant where a stored series has an indicator's name, and how the indicator was built.
    """
    match = _FORM.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match or not math.isfinite(float(match[3])):
        raise InputError(f"{text!r} is not ID:PERIOD=VALUE; write it as {EXAMPLES}")
    name, period, figure, sign, suffix = (part.strip() for part in match.groups())
    catalog, label, number = load_catalog(), name.casefold(), float(figure)
    if label in catalog.components:
        return _component(label, period, number, suffix)
    if label not in (known := _known_names()):
        raise InputError(_unknown(name))
    if suffix not in ("", "%"):
        raise InputError(f"points can be added only to a component, and {name} is none; give a level or a percent")

    def kind(signed: bool) -> LevelKind:
        return "percent" if suffix else "change" if sign and not signed else "level"

    name = known[label]
    key = keys.price(name) if name in catalog.prices else keys.indicator(name) if name in catalog.indicators else None
    built = nowcast.values[key] if key and nowcast else None
    if key is None or (nowcast and _means_stored_series(name, key, bool(suffix), nowcast)):
        entries = {series.frequency: series for series in catalog.series.values() if series.series_id == name}
        frequency, ordinal = _period(name, period, "".join(entries))
        series = next(series for series in entries.values() if series.frequency == frequency)
        return Assumption(series, ordinal, number, kind(series.signed))
    how = kind(bool(built and (built.values.values < 0).any()))
    if nowcast and built and built.values and how != "percent" and unit_of(key, nowcast) == units.ARBITRARY_SCALE:
        raise InputError(f"{name} has no unit of its own here, so give its growth, as in {name}:{period}=+0.5%")
    return IndicatorOverride(name, key, _period(name, period, "M")[1], number, how)


def _means_stored_series(name: str, key: str, is_percent: bool, nowcast: Nowcast) -> bool:
    """A level is in the stored series' unit. A percent goes to the indicator, unless that is built from the series."""
    series, indicator = SeriesKey(name, "M"), nowcast.values[key]
    if any(reference.raw == series for reference in indicator.read):
        return True
    stored = nowcast.vintage.series.get(series)
    return not is_percent and stored is not None and bool(stored.values) and stored.values.stop >= indicator.values.stop


def _component(name: str, period: str, number: float, suffix: str) -> ComponentOverride:
    _, quarter = _period(name, period, "Q")
    start = f"{name}:{period_label('Q', quarter)}"
    if suffix not in ("", "%"):
        return ComponentOverride(name, quarter, number, "points")
    points = f"or points to add to its contribution, as in {start}=+0.3pp"
    if name == INVENTORIES:
        if suffix:
            level = f"Give the quarter's investment in {units.REAL_BILLIONS.label}, as in {start}=25"
            raise InputError(f"inventory investment has no growth rate. {level}, {points}")
        return ComponentOverride(name, quarter, number, "level")
    if not suffix:
        raise InputError(f"give the growth of {name} at an annual rate, as in {start}={number:g}%, {points}")
    if number <= -100:
        raise InputError(f"{name} cannot fall by 100% or more")
    return ComponentOverride(name, quarter, number, "growth")


def _known_names() -> dict[str, str]:
    catalog = load_catalog()
    return catalog_names() | {name.casefold(): name for name in (*catalog.indicators, *catalog.prices)}


def _unknown(name: str) -> str:
    catalog, label = load_catalog(), name.casefold()
    if label in catalog.aggregates:
        return f"{label} is a total; set one of its components: {', '.join(catalog.members(label))}"
    names = _known_names() | {component: component for component in catalog.components}
    close = listed(names[match] for match in difflib.get_close_matches(label, names, n=3))
    nearest = f"; the nearest are {close}" if close else ""
    return (
        f"the model has no series, indicator or component {name!r}{nearest}. "
        "`gdpnow scenario --list` shows what can be set"
    )


def _period(name: str, period: str, frequencies: str) -> tuple[str, int]:
    """The frequency and the period's ordinal. Where an id has two frequencies, the form of the period chooses one."""
    try:
        if "q" in period.lower():
            fitting, day = "Q", parse_quarter(period).start_time.date()
        elif month := re.fullmatch(r"(\d{4})[-mM](\d\d?)", period):
            fitting, day = "M", parse_day(f"{month[1]}-{month[2]:0>2}-01")
        else:
            fitting, day = "MQW", parse_day(period)
    except InputError:
        raise InputError(f"{period!r} is not a period; write it as 2017-06, 2017Q2 or 2017-06-17") from None
    for frequency in fitting:
        if frequency in frequencies:
            return frequency, _ordinal(frequency, day)
    example = period_label(frequencies[0], _ordinal(frequencies[0], day))
    raise InputError(f"{name} is {keys.FREQUENCY_NAMES[frequencies[0]]}; write its period as {example}")


def _ordinal(frequency: str, day: date) -> int:
    return int(ordinals_of(frequency, np.array([day], "datetime64[D]"))[0])


def quarter_of(setting: Setting) -> int:
    """The ordinal of the quarter in which a setting's period ends."""
    return TimeSeries(setting.frequency).period(setting.ordinal).asfreq("Q", "end").ordinal
