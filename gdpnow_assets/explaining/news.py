"""What moved the nowcast between two days.

The releases are added to the first day's data one at a time, and the model is run after each. An impact is the
difference between two consecutive runs, so the impacts add up to the change exactly, re-estimation and all.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from itertools import pairwise
from typing import Annotated, Any, get_args

import pandas as pd
from pydantic import PlainSerializer, PlainValidator

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.datatypes.parsing import SpecChoice, spec_on
from gdpnow_assets.datatypes.rounding import shown_change
from gdpnow_assets.datatypes.vintage import DataKind, Vintage
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.explaining.attribution import Effect, effects_of_stage
from gdpnow_assets.explaining.releases import DATA_UPDATE, FACTOR_MONTH, Cause, ReleaseUpdate, releases_between
from gdpnow_assets.explaining.surprises import Surprise, surprises
from gdpnow_assets.model.aggregation import Growth
from gdpnow_assets.model.nowcast import Model, Nowcast, spec_label
from gdpnow_assets.model.outlook.figures import Prices, price_changes, prices_of
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.store.history import History

CAUSES: tuple[Cause, ...] = get_args(Cause)
ORDERING = (
    "Releases of one day are taken in the catalog's order, the national accounts first, and each one's revisions "
    "before its new observations. A figure's effect is measured given those taken before it. Another order would "
    "shift some of the move between them, and leave the day's sum as it is. An effect can go against its figure's "
    "surprise, since a new month also has the model's equations and weights estimated again."
)

# Percentage points of GDP growth, by component.
Points = Mapping[str, float]
Quarter = Annotated[pd.Period, PlainValidator(lambda text: pd.Period(text, "Q")), PlainSerializer(str)]


@dataclass(frozen=True)
class News:
    """What one release did to the nowcast on one day. A change of quarter or of model also counts as a release.

    Attributes:
        growth: The nowcast of `quarter` after the release.
        causes: What each cause did to the components' contributions.
        extended, revised: The ids of the series that gained a period, and of those whose past changed.
        effects: The figures behind the impact, the largest effect first. Empty unless they were asked for.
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
    effects: tuple[Effect, ...] = ()

    @property
    def components(self) -> Points:
        return {name: sum(points[name] for points in self.causes.values()) for name in self.growth.components}

    @property
    def impact(self) -> float:
        return sum(self.components.values())

    @property
    def shown_impact(self) -> float:
        """The impact as the difference of the two nowcasts at two decimals."""
        return shown_change(self.growth.gdp - self.impact, self.growth.gdp)

    @property
    def other_effects(self) -> float:
        """The part of the impact that no listed figure was measured to cause."""
        return self.impact - sum(effect.points or 0 for effect in self.effects)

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
            "effects": [asdict(effect) for effect in self.effects],
            "other_effects": self.other_effects,
            "surprises": [asdict(surprise) for surprise in self.surprises],
            "extended_series": list(self.extended),
            "revised_series": list(self.revised),
            "notes": list(self.notes),
        }


@dataclass(frozen=True)
class Explanation:
    """Two nowcasts and the news between them. `vintages` and `prices` are as they stand after each item of `news`."""

    first: Nowcast
    last: Nowcast
    news: tuple[News, ...]
    vintages: tuple[Vintage, ...] = field(repr=False, compare=False)
    prices: tuple[Prices, ...]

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
        start, end = prices_of(self.first), prices_of(self.last)
        releases = [
            news.to_dict() | {"prices": after, "prices_impact": price_changes(before, after)}
            for news, (before, after) in zip(self.news, pairwise([start, *self.prices]), strict=True)
        ]
        return {
            "change": self.change,
            "data": self.kind,
            **{name: {key: end[key] for key in ("vintage", "quarter", "gdp", "spec")} for name, end in ends.items()},
            **{cause: sum((news.due_to(cause) for news in self.news), 0.0) for cause in CAUSES},
            "components": _moves(self.first, self.last),
            "ordering": ORDERING,
            "prices": {"from": start, "to": end, "change": price_changes(start, end)},
            "releases": releases,
        }


def explain(
    history: History, first: date, last: date, spec: SpecChoice = None, *, effects: bool = False
) -> Explanation:
    """The news after the end of `first`, through the end of `last`. Measuring figures' `effects` takes more runs."""
    if first > last:
        raise InputError(f"the first day, {first}, is after the last, {last}")
    model = Model()
    closing = model.run(history.as_of(last), spec=spec_on(spec, last))
    opening = model.run(history.as_of(first), spec=spec_on(spec, first))
    tracker = NewsTracker(model, opening, history.calendar, effects=effects)
    steps = [
        (news, tracker.nowcast.vintage, prices_of(tracker.nowcast))
        for day in pd.date_range(first + timedelta(1), last).date
        for news in tracker.advance_to(history.as_of(day), spec)
    ]
    news, vintages, prices = zip(*steps, strict=True) if steps else ((), (), ())
    return Explanation(opening, closing, news, vintages, prices)


class NewsTracker:
    """Carries a nowcast forward one release at a time. It is fastest if `model` has just run `nowcast`."""

    def __init__(self, model: Model, nowcast: Nowcast, calendar: Calendar, *, effects: bool = False) -> None:
        self.model, self.nowcast, self._last_vintage = model, nowcast, nowcast.vintage
        self._calendar, self._measures_effects = calendar, effects
        # The releases after which the model could not run. Their effect is counted with the next one's.
        self.deferred: list[str] = []

    def advance_to(self, vintage: Vintage, spec: SpecChoice) -> Iterator[News]:
        """The news between the last vintage seen and this one, which is the next day's."""
        day, effective = vintage.day, load_catalog().spec_date(spec_on(spec, vintage.day))
        if effective != self.nowcast.spec:
            note = f"The specification of {spec_label(effective)} takes over, on the same data."
            yield self._switch("change_of_model", self.model.run(self.nowcast.vintage, spec=effective), day, note)
        factor_release = self.nowcast.values[keys.SPEC].factor_release
        for update in releases_between(self._last_vintage, vintage, self._calendar, factor_release):
            yield from self._apply(update, day)
        self._last_vintage = vintage

    def _apply(self, update: ReleaseUpdate, day: date) -> Iterator[News]:
        before, title = self.nowcast, update.title
        notes = list(_notes(update, before))
        runs = list(self._run_stages(update, None))
        quarter = runs[-1][1].quarter if runs else before.quarter
        if quarter == before.quarter + 1:
            # Change quarter on the old data, so that the release is measured on one quarter's nowcast.
            note = f"{before.quarter} is published, and the nowcast turns to {quarter}, first on the data it had."
            yield self._switch("change_of_quarter", self.model.run(before.vintage, quarter, before.spec), day, note)
            runs = list(self._run_stages(update, quarter))

        causes: dict[Cause, Points] = {}
        effects: list[Effect] = []
        for cause, nowcast in runs:
            if nowcast.quarter != self.nowcast.quarter:
                cause = "change_of_quarter"
                notes.append(f"It takes the nowcast from {self.nowcast.quarter} to {nowcast.quarter} in one step.")
            elif self._measures_effects:
                effects += effects_of_stage(self.model, update, cause, self.nowcast, nowcast)
            so_far = causes.get(cause, {})
            causes[cause] = {name: so_far.get(name, 0) + move for name, move in _moves(self.nowcast, nowcast).items()}
            self.nowcast = nowcast
        if runs and self.deferred:
            notes.append(f"It includes what the model could not use alone: {', '.join(self.deferred)}.")
            self.deferred = []
        if not runs or runs[-1][1].vintage is not update.stages[-1][1]:
            notes.append("The model cannot run on the data after this release, so its effect is counted later.")
            self.deferred.append(f"{title} of {day}")

        if update.extended or update.revised or self.nowcast.growth != before.growth:
            yield News(
                update.release,
                title,
                day,
                self.nowcast.quarter,
                self.nowcast.growth,
                causes,
                surprises(before, self.nowcast, update.extended),
                tuple(key.series_id for key in update.extended),
                tuple(key.series_id for key in update.revised),
                tuple(notes),
                tuple(sorted(effects, key=lambda effect: -abs(effect.points or 0))),
            )

    def _run_stages(self, update: ReleaseUpdate, quarter: pd.Period | None) -> Iterator[tuple[Cause, Nowcast]]:
        """The nowcast after each stage on which the model can run."""
        for cause, vintage in update.stages:
            with suppress(MissingDataError):
                yield cause, self.model.run(vintage, quarter, self.nowcast.spec)

    def _switch(self, cause: Cause, nowcast: Nowcast, day: date, note: str) -> News:
        moves, self.nowcast = _moves(self.nowcast, nowcast), nowcast
        title = cause.replace("_", " ").capitalize()
        return News(cause, title, day, nowcast.quarter, nowcast.growth, {cause: moves}, notes=(note,))


def _moves(before: Nowcast, after: Nowcast) -> dict[str, float]:
    old = before.growth.components
    return {name: new.contribution - old[name].contribution for name, new in after.growth.components.items()}


def _notes(update: ReleaseUpdate, before: Nowcast) -> Iterator[str]:
    catalog, spec, vintage = load_catalog(), before.values[keys.SPEC], update.stages[-1][1]
    factor_stop = vintage.due[spec.factor_release]
    if update.release == FACTOR_MONTH:
        month = pd.Period(ordinal=factor_stop - 1, freq="M")
        yield f"No new data: the factor starts to read {month} today, and so takes in what was already out for it."
    elif update.release == DATA_UPDATE:
        yield "These series had no release on this day. They come from a snapshot, a late download or a correction."
    elif update.scheduled and update.release == catalog.inventories.final_release:
        if before.values[keys.INVENTORY_TOTAL].last_quarter is not None:
            yield "From its date BEA's figure for last quarter's inventories replaces the model's, under calendar."
    elif update.scheduled and not (update.extended or update.revised):
        yield "It fell due and the store has nothing new from it, so the model treats its series as late."
    if update.resets_earlier:
        yield "Published PCE now replaces the revisions that the model had inferred from retail sales and travel."
    if any(key.frequency == "M" and vintage.series[key].values.stop > factor_stop for key in update.extended):
        yield "The factor will read the newest month only from the start of the next one."
