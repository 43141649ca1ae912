"""What moved the nowcast between two days.

The releases are added to the first day's data one at a time, and the model is run after each. An impact is the
difference between two consecutive runs, so the impacts add up to the change exactly, re-estimation and all.
"""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from typing import Annotated, Any, get_args

import pandas as pd
from pydantic import PlainSerializer, PlainValidator

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import SpecChoice, spec_on
from gdpnow_assets.datatypes.vintage import DataKind, Vintage
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.explaining.arrivals import Arrival, Cause, arrivals
from gdpnow_assets.explaining.surprises import Surprise, surprises
from gdpnow_assets.model.aggregation import Growth
from gdpnow_assets.model.nowcast import Model, Nowcast, spec_label
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.store.history import History

CAUSES: tuple[Cause, ...] = get_args(Cause)
ORDERING = (
    "Releases of one day are taken in the catalog's order, the national accounts first, and each one's revisions "
    "before its new observations. Another order would shift a little between them and leave the day's sum as it is."
)

# Percentage points of GDP growth, by component.
Points = Mapping[str, float]
Quarter = Annotated[pd.Period, PlainValidator(lambda text: pd.Period(text, "Q")), PlainSerializer(str)]


@dataclass(frozen=True)
class News:
    """One release on one day; or a change of quarter or of model, which is then its `release` and its only cause.

    Attributes:
        quarter: The quarter being forecast afterwards, and `growth` its nowcast.
        causes: What each cause did to the components' contributions.
        extended: The ids of the series that gained a period, and `revised` of those whose past changed.
    """

    release: str
    title: str
    day: date
    quarter: Quarter
    growth: Growth
    causes: Mapping[Cause, Points]
    surprises: tuple[Surprise, ...] = ()
    extended: tuple[str, ...] = ()
    revised: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def components(self) -> Points:
        return {name: sum(points[name] for points in self.causes.values()) for name in self.growth.components}

    @property
    def impact(self) -> float:
        return sum(self.components.values())

    def due_to(self, cause: Cause) -> float:
        return float(sum(self.causes.get(cause, {}).values()))

    def to_dict(self) -> dict[str, Any]:
        return {
            "release": self.release,
            "title": self.title,
            "date": self.day.isoformat(),
            "quarter": str(self.quarter),
            "impact": self.impact,
            **{cause: self.due_to(cause) for cause in CAUSES},
            "gdp": self.growth.gdp,
            "components": dict(self.components),
            "components_by_cause": {cause: dict(points) for cause, points in self.causes.items()},
            "surprises": [asdict(one) for one in self.surprises],
            "extended_series": list(self.extended),
            "revised_series": list(self.revised),
            "notes": list(self.notes),
        }


@dataclass(frozen=True)
class Explanation:
    """`vintages` has the data as each item of `news` left them."""

    first: Nowcast
    last: Nowcast
    news: tuple[News, ...]
    vintages: tuple[Vintage, ...] = field(repr=False, compare=False)

    @property
    def change(self) -> float:
        return self.last.growth.gdp - self.first.growth.gdp

    @property
    def kind(self) -> DataKind:
        """Real-time only if both ends are."""
        return self.last.vintage.kind if self.first.vintage.kind == "real-time" else self.first.vintage.kind

    def to_dict(self) -> dict[str, Any]:
        """What `gdpnow explain --json` prints."""
        ends = {"from": self.first.summary(), "to": self.last.summary()}
        return {
            "change": self.change,
            "data": self.kind,
            **{end: {key: one[key] for key in ("vintage", "quarter", "gdp", "spec")} for end, one in ends.items()},
            **{cause: sum((one.due_to(cause) for one in self.news), 0.0) for cause in CAUSES},
            "components": _moves(self.first, self.last),
            "ordering": ORDERING,
            "releases": [one.to_dict() for one in self.news],
        }


def explain(history: History, first: date, last: date, spec: SpecChoice = None) -> Explanation:
    """The news after the end of `first`, through the end of `last`."""
    if first > last:
        raise InputError(f"the first day, {first}, is after the last, {last}")
    model = Model()
    closing = model.run(history.as_of(last), spec=spec_on(spec, last))
    opening = model.run(history.as_of(first), spec=spec_on(spec, first))
    walk = Walk(model, opening)
    steps = [
        (news, walk.nowcast.vintage)
        for days in range(1, (last - first).days + 1)
        for news in walk.on_to(history.as_of(first + timedelta(days)), spec)
    ]
    return Explanation(opening, closing, tuple(news for news, _ in steps), tuple(vintage for _, vintage in steps))


class Walk:
    """The nowcast so far, which each step moves on. `model` is best the one that has just run it."""

    def __init__(self, model: Model, nowcast: Nowcast) -> None:
        self.model, self.nowcast, self._last_day = model, nowcast, nowcast.vintage
        self._held_over: list[str] = []

    @property
    def is_level(self) -> bool:
        """Whether the nowcast is the last day's own, with no release left that the model could not use."""
        return not self._held_over

    def on_to(self, vintage: Vintage, spec: SpecChoice) -> Iterator[News]:
        """The next day's news."""
        day = vintage.day
        yield from self._adopt(load_catalog().spec_date(spec_on(spec, day)), day)
        for arrival in arrivals(self._last_day, vintage, self.nowcast.values[keys.SPEC].factor_release):
            yield from self._take(arrival, day)
        self._last_day = vintage

    def _adopt(self, spec: date, day: date) -> Iterator[News]:
        if spec != self.nowcast.spec:
            note = f"The specification of {spec_label(spec)} takes over, on the same data."
            yield self._switch("change_of_model", self.model.run(self.nowcast.vintage, spec=spec), day, note)

    def _take(self, arrival: Arrival, day: date) -> Iterator[News]:
        before, title = self.nowcast, load_catalog().releases[arrival.release].title
        notes = list(_notes(arrival, before))
        runs = self._run(arrival, None)
        quarter = runs[-1][1].quarter if runs else before.quarter
        if quarter == before.quarter + 1:
            # Change quarter on the old data, so that the release is measured on one quarter's nowcast.
            note = f"{before.quarter} is published, and the nowcast turns to {quarter}, first on the data it had."
            yield self._switch("change_of_quarter", self.model.run(before.vintage, quarter, before.spec), day, note)
            runs = self._run(arrival, quarter)

        causes: dict[Cause, Points] = {}
        for cause, nowcast in runs:
            if nowcast.quarter != self.nowcast.quarter:
                cause = "change_of_quarter"
                notes.append(f"It takes the nowcast from {self.nowcast.quarter} to {nowcast.quarter} in one step.")
            so_far = causes.get(cause, {})
            causes[cause] = {name: so_far.get(name, 0) + one for name, one in _moves(self.nowcast, nowcast).items()}
            self.nowcast = nowcast
        if runs and self._held_over:
            notes.append(f"It includes what the model could not use alone: {', '.join(self._held_over)}.")
            self._held_over = []
        if not runs or runs[-1][1].vintage is not arrival.steps[-1][1]:
            notes.append("The model cannot run on the data as this leaves them, so its effect shows later.")
            self._held_over.append(f"{title} of {day}")

        if arrival.extended or arrival.revised or self.nowcast.growth != before.growth:
            yield News(
                arrival.release,
                title,
                day,
                self.nowcast.quarter,
                self.nowcast.growth,
                causes,
                surprises(before, self.nowcast, arrival.extended),
                tuple(key.series_id for key in arrival.extended),
                tuple(key.series_id for key in arrival.revised),
                tuple(notes),
            )

    def _run(self, arrival: Arrival, quarter: pd.Period | None) -> list[tuple[Cause, Nowcast]]:
        runs = [(cause, self._attempt(vintage, quarter)) for cause, vintage in arrival.steps]
        return [(cause, nowcast) for cause, nowcast in runs if nowcast]

    def _attempt(self, vintage: Vintage, quarter: pd.Period | None) -> Nowcast | None:
        try:
            return self.model.run(vintage, quarter, self.nowcast.spec)
        except MissingDataError:
            return None

    def _switch(self, cause: Cause, nowcast: Nowcast, day: date, note: str) -> News:
        moves, self.nowcast = _moves(self.nowcast, nowcast), nowcast
        title = cause.replace("_", " ").capitalize()
        return News(cause, title, day, nowcast.quarter, nowcast.growth, {cause: moves}, notes=(note,))


def _moves(before: Nowcast, after: Nowcast) -> dict[str, float]:
    old = before.growth.components
    return {name: one.contribution - old[name].contribution for name, one in after.growth.components.items()}


def _notes(arrival: Arrival, before: Nowcast) -> Iterator[str]:
    catalog, spec = load_catalog(), before.values[keys.SPEC]
    vintage = arrival.steps[-1][1]
    if arrival.fell_due and arrival.release == spec.factor_release:
        month = pd.Period(ordinal=vintage.due[arrival.release] - 1, freq="M")
        yield f"Its date admits {month} to the factor; what was already out for that month counts under calendar."
    elif arrival.fell_due and arrival.release == catalog.inventories.final_release:
        if before.values[keys.INVENTORY_TOTAL].last_quarter is not None:
            yield "From its date BEA's figure for last quarter's inventories replaces the model's, under calendar."
    elif arrival.fell_due and not (arrival.extended or arrival.revised):
        yield "It fell due and the store has nothing new from it, so the model treats its series as late."
    if arrival.resets_earlier:
        yield "PCE now stands in for the revisions that retail sales and travel had foretold."
    gate = vintage.due[spec.factor_release]
    if any(key.frequency == "M" and vintage.series[key].values.stop > gate for key in arrival.extended):
        yield "The factor does not read its newest month until the ISM manufacturing report for that month."
