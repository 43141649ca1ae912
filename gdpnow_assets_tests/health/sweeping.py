"""Making data late or absent, to see whether the health names the cause. benchmarks/health.py runs all."""

from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.health import SHOWN_CONCERNS, assess
from gdpnow_assets.model.nowcast import Model

MATERIAL = 0.3
REAL_DAYS = {
    "nipa-2017": ["2017-02-16", "2017-04-18", "2017-05-16", "2017-06-15", "2017-07-27"],
    "nipa-2024": ["2022-03-16", "2022-06-15", "2022-08-18", "2022-10-26", "2022-12-16"],
    "nipa-2026": ["2025-01-17", "2025-02-19", "2025-03-11", "2025-03-31", "2025-04-29"],
}
SIMULATED_DAYS = ["2026-08-17", "2026-09-14", "2026-10-06", "2026-10-29"]


class Case(NamedTuple):
    """The series whose `field`, source or release, is `name`, made `late` or `absent`."""

    field: str
    name: str
    fault: str


class Outcome(NamedTuple):
    """`rank` and `points` are of the first concern that names the cause. Without the accounts there is a `refusal`."""

    move: float
    rank: int | None = None
    points: float = 0.0
    refusal: str | None = None

    @property
    def is_told(self):
        return bool(self.refusal) or self.move < MATERIAL or (self.rank is not None and self.rank <= SHOWN_CONCERNS)


def cases(field):
    names = sorted({getattr(one, field) for one in load_catalog().series.values()})
    return [Case(field, name, fault) for fault in ("late", "absent") for name in names]


def spoil(history, vintage, case):
    """A late series is as it stood on the eve of its last release."""
    series, earlier, eves = dict(vintage.series), dict(vintage.earlier), {}
    for key, one in load_catalog().series.items():
        if getattr(one, case.field) == case.name:
            values = TimeSeries(one.frequency)
            if case.fault == "late":
                eve = history.calendar.latest(one.release, vintage.day) - timedelta(1)
                eves[eve] = eves.get(eve) or history.as_of(min(eve, vintage.day))
                values = eves[eve].series[key].values
            series[key] = replace(series[key], values=values)
            if key in earlier and earlier[key].values.stop >= values.stop:
                earlier[key] = replace(earlier[key], values=values)
    return replace(vintage, series=series, earlier=earlier)


class Sweep:
    def __init__(self, history, day):
        self.history, self.model = history, Model()
        self.sound = self.model.run(history.as_of(day))

    def run(self, case):
        """None if the store has no such series to spoil."""
        sound = self.sound.vintage
        vintage = spoil(self.history, sound, case)
        spoilt = {key.series_id for key, one in vintage.series.items() if one.values != sound.series[key].values}
        if not spoilt:
            return None
        try:
            nowcast = self.model.run(vintage)
        except MissingDataError as error:
            return Outcome(float("nan"), refusal=str(error))
        move = abs(nowcast.growth.gdp - self.sound.growth.gdp)
        for rank, concern in enumerate(assess(nowcast).concerns, start=1):
            if spoilt.intersection((*concern.series, *concern.stand_ins)):
                return Outcome(move, rank, concern.points)
        return Outcome(move)
