"""The shape of the catalog's entries. The TOML files say what each field means."""

from datetime import date
from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from gdpnow_assets.catalog.formula import Formula, Reference
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import Frequency

Transform = Literal["log_difference", "difference", "level"]
Panel = dict[Transform, tuple[Formula, ...]]


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Release(Entry):
    title: str
    frequency: Frequency = "M"
    lag: int = 0
    day: int = 1
    business_day: int | None = None
    weekday: str | None = None
    plus_days: int = 0
    earliest_in_january: int = 1
    roll: Literal["forward", "backward"] = "forward"
    follows: str | None = None
    behind: int = 0
    since: str | None = None
    dates: dict[str, date] = {}


class Series(Entry):
    series_id: str
    title: str
    source: str
    release: str
    frequency: Frequency = "M"
    units: Literal["thousands", "millions", "billions"] | None = None
    advance: str | None = None
    signed: bool = False
    optional: bool = False
    pooled_only: bool = False
    own_units: str | None = None  # only a series of a home's own files has them

    @property
    def key(self) -> SeriesKey:
        return SeriesKey(self.series_id, self.frequency)


class Line(Entry):
    title: str
    quantity: str | None = None
    price: str | None = None

    @property
    def index(self) -> str:
        """The code of whichever index the line has."""
        return str(self.quantity or self.price)


class HeadlineCodes(Entry):
    nominal_gdp: str
    real_gdp: str
    nominal_inventory_change: str
    real_inventory_change: str


class IndicatorDefinition(Entry):
    title: str
    formula: Formula
    release: str | None = None
    supplied: bool = False
    fallbacks: tuple[Formula, ...] = ()
    proxies: tuple[Formula, ...] = ()
    splice: Literal["growth", "level", "backcast", "none"] = "growth"
    transform: Transform = "log_difference"
    optional: bool = False
    in_bvar: bool = True

    def alternatives(self, name: str) -> tuple[Formula, ...]:
        """Return the formulas that can each build the indicator alone, finest first."""
        placed = any(Reference("supplied", name) in formula for formula in self.fallbacks)
        supplied = [Formula(f"supplied.{name}")] if self.supplied and not placed else []
        return (self.formula, *supplied, *self.fallbacks)


class Added(Entry):
    """What a home's own files add. `regressors` has the indicators for each component and part."""

    files: list[str] = []
    indicators: list[str] = []
    regressors: dict[tuple[str, str], list[str]] = {}
    factor: list[Formula] = []


class Surveys(Entry):
    national: tuple[str, ...]
    regional: tuple[str, ...]


class Component(Entry):
    title: str
    line: str | None = None
    sign: Literal[1, -1] = 1


class Aggregate(Entry):
    title: str
    of: tuple[str, ...]
    has_growth: bool = True


class Partition(Entry):
    name: str
    parts: tuple[str, ...]
    requires: str | None = None

    def __str__(self) -> str:
        return self.name


class ConsumptionGroup(Entry):
    real: str
    nominal: str


class Consumption(Entry):
    partitions: tuple[Partition, ...]
    parts: dict[str, ConsumptionGroup]


class Regressor(Entry):
    formulas: tuple[Formula, ...]
    requires: str | None = None


class BridgePart(Entry):
    lines: tuple[str, ...] = ()
    sign: Literal[1, -1] = 1
    regressors: tuple[str, ...] = ()
    weights: tuple[str, ...] = ()
    requires: str | None = None


class Bridges(Entry):
    partitions: tuple[Partition, ...]
    parts: dict[str, BridgePart]


class TradeFlow(Entry):
    component: str
    real: str
    price: str


class Trade(Entry):
    exports: TradeFlow
    imports: TradeFlow


class Goods(NamedTuple):
    full: Formula
    advance: Formula
    price: Formula


class AdvanceFlow(Entry):
    total: Formula
    with_gold: Formula
    price: Formula
    gold: Formula
    supplies: Goods
    capital: Goods
    others: tuple[Goods, ...]
    computers: Formula
    aircraft: Formula
    noncore: Formula


class AdvanceReport(Entry):
    release: str
    activity: Formula
    imports: AdvanceFlow
    exports: AdvanceFlow
    shipments: dict[str, Formula]

    @property
    def flows(self) -> dict[str, AdvanceFlow]:
        return {"imports": self.imports, "exports": self.exports}


class Industry(Entry):
    stock: Formula
    price: Formula
    book: Formula | None = None
    iva: Formula | None = None
    costs: tuple[Formula, ...] = ()
    change: Formula | None = None
    scale: Formula | None = None
    drivers: tuple[str, ...] = ()

    @property
    def formulas(self) -> list[Formula]:
        formulas = self.stock, self.price, self.book, self.iva, self.change, self.scale, *self.costs
        return [formula for formula in formulas if formula]


class Inventories(Entry):
    deflator: str
    final_release: str
    core: Panel
    industries: dict[str, Industry]
