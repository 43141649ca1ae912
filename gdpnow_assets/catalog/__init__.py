"""What the model is made of: series, releases, indicators, components and dated settings, read from TOML."""

import functools
from collections.abc import Iterator
from datetime import date
from fnmatch import fnmatchcase
from typing import Any, get_args

from gdpnow_assets.catalog import schema
from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.runtime.additions import STANDARD, in_force, per_catalog, using
from gdpnow_assets.runtime.settings import read_settings

_INDICATOR_FILES = ("indicators", "consumption", "trade", "inventories")
_OTHER_FILES = ("accounts", "series", "releases", "prices", "factor", "families", "spec", "components")
CATALOG_FILES = tuple(f"catalog/{name}" for name in (*_INDICATOR_FILES, *_OTHER_FILES))


class Catalog(schema.Entry):
    releases: dict[str, schema.Release]
    series: dict[SeriesKey, schema.Series]
    aliases: dict[str, str]
    headline: schema.HeadlineCodes
    lines: dict[str, schema.Line]
    prices: dict[str, schema.IndicatorDefinition]
    indicators: dict[str, schema.IndicatorDefinition]
    factor: schema.Panel
    surveys: schema.Surveys
    components: dict[str, schema.Component]
    aggregates: dict[str, schema.Aggregate]
    consumption: dict[str, schema.Consumption]
    regressors: dict[str, schema.Regressor]
    bridges: dict[str, schema.Bridges]
    trade: dict[str, schema.Trade]
    advance: schema.AdvanceReport
    inventories: schema.Inventories
    earlier_anchor: str
    families: dict[str, tuple[str, ...]]
    specs: dict[date, Spec]
    added: schema.Added = schema.Added()

    @property
    def revisable(self) -> list[SeriesKey]:
        """The raw series that some formula also reads as they stood when `earlier_anchor` last came out."""
        references = (reference for entry in self.indicators.values() for reference in entry.formula)
        return list(dict.fromkeys(name.raw for name in references if name.raw and name.scope == "earlier"))

    @functools.cached_property
    def family_members(self) -> dict[str, list[SeriesKey]]:
        monthly = [key for key, series in self.series.items() if key.frequency == "M" and not series.own_units]
        return {
            name: [key for pattern in patterns for key in monthly if fnmatchcase(key.series_id, pattern)]
            for name, patterns in self.families.items()
        }

    @functools.cached_property
    def titles(self) -> dict[str, str]:
        """The titles of the components, followed by those of the aggregates."""
        return {name: entry.title for name, entry in (self.components | self.aggregates).items()}

    def spec_date(self, day: date | None = None) -> date:
        """Return the date on which the model in force on `day` (default: today) took effect, or `date.min`."""
        return max(effective for effective in self.specs if day is None or effective <= day)

    def spec(self, day: date | None = None) -> Spec:
        return self.specs[self.spec_date(day)]

    def regressor(self, name: str) -> schema.Regressor:
        """A named combination of indicators, or one indicator alone."""
        return self.regressors.get(name) or schema.Regressor.model_construct(formulas=(Formula(name),))

    def members(self, name: str) -> list[str]:
        """The components that make up an aggregate, or the component itself."""
        if name in self.components:
            return [name]
        return [member for part in self.aggregates[name].of for member in self.members(part)]


@per_catalog
def load_catalog() -> Catalog:
    """The package's catalog, with the additions that are in force."""
    if not (additions := in_force()).files:
        return standard_catalog()
    from gdpnow_assets.catalog.additions import with_additions
    from gdpnow_assets.catalog.names import catalog_names

    with using(STANDARD):
        aliases = catalog_names()
    return with_additions(standard_catalog(), additions, aliases)


@functools.cache
def standard_catalog() -> Catalog:
    accounts, groups, panel = _read("accounts"), _read("series")["groups"], _read("factor")
    indicators = {name: entry for file in _INDICATOR_FILES for name, entry in _read(file).items()}
    series = [*_series_of_groups(groups), *_series_of_lines(accounts["lines"]), *_supplied_series(indicators)]
    return Catalog(
        releases=_read("releases"),
        series={entry.key: entry for entry in series},
        aliases={alias: name for group in groups for alias, name in group.get("aliases", {}).items()},
        prices=_read("prices"),
        indicators=indicators,
        factor={transform: panel[transform] for transform in get_args(schema.Transform)},
        surveys=panel["surveys"],
        families=_read("families"),
        specs=dict(_specs_by_date(_read("spec"))),
        **accounts,
        **_read("components"),
    )


def _read(name: str) -> dict[str, Any]:
    return read_settings(f"catalog/{name}")


def _series_of_groups(groups: list[dict[str, Any]]) -> Iterator[schema.Series]:
    for group in groups:
        shared = {field: value for field, value in group.items() if field not in ("series", "aliases")}
        for series_id, title in group["series"].items():
            yield schema.Series(series_id=series_id, title=title, **shared)


def _series_of_lines(lines: dict[str, dict[str, str]]) -> Iterator[schema.Series]:
    quarterly = functools.partial(schema.Series, source="bea", release="gdp", frequency="Q")
    for code, line in lines.items():
        kind = "quantity" if "quantity" in line else "price"
        # Net purchases of used goods are negative.
        yield quarterly(series_id=code, title=line["title"], units="millions", signed=True)
        yield quarterly(series_id=line[kind], title=f"{line['title']}, {kind} index")


def _supplied_series(indicators: dict[str, dict[str, Any]]) -> Iterator[schema.Series]:
    for name, entry in indicators.items():
        if entry.get("supplied"):
            yield schema.Series(
                series_id=name,
                title=f"{entry['title']} (a user's own)",
                source="supplied",
                release=entry["release"],
                signed=entry["formula"].startswith("-"),
                optional=True,
            )


def _specs_by_date(spec: dict[str, Any]) -> Iterator[tuple[date, Spec]]:
    settings = spec["original"]
    yield date.min, Spec(**settings)
    for effective, changes in sorted(spec["changes"].items()):
        settings = settings | changes
        yield date.fromisoformat(effective), Spec(**settings)
