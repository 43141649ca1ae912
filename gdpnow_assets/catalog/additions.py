"""Laying a home's own files over the package's catalog. They can only add. docs/indicators.md describes them."""

import copy
import difflib
import keyword
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, StringConstraints, TypeAdapter, ValidationError, model_validator

from gdpnow_assets.catalog import Catalog, schema
from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.catalog.own_formulas import parse_own_formula
from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.additions import Additions

Shape = TypeVar("Shape")
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, pattern=r"^[^\x00-\x1f]*$")]

_SECTIONS = ("releases", "series", "indicators", "regressors", "factor")
_SERIES_ID, _NAME = re.compile(r"[A-Za-z]\w*", re.ASCII), re.compile(r"[a-z][a-z0-9_]*")
_PLAINER = {
    "missing": "it is required",
    "extra_forbidden": "there is no such key",
    "model_type": "it must be a table of keys and values",
    "dict_type": "it must be a table of keys and values",
    "list_type": 'it must be a list, such as ["name"]',
    "string_pattern_mismatch": "it must be one line of text",
}


class OwnRelease(schema.Entry):
    """It has no default day, since one that is too early would let a backtest look ahead."""

    title: Text
    frequency: Literal["M", "W"] = "M"
    lag: int | None = Field(None, ge=0, le=12)
    day: int | None = Field(None, ge=1, le=31)
    plus_days: int | None = Field(None, ge=0, le=90)

    @model_validator(mode="after")
    def _has_one_rule(self) -> Self:
        rule = self.model_fields_set - {"title", "frequency"}
        if self.frequency == "W" and rule != {"plus_days"}:
            raise ValueError("a weekly release takes `plus_days`, the days from a week's Saturday to its release")
        if self.frequency == "M" and rule != {"lag", "day"}:
            raise ValueError("a monthly release takes `lag` and `day`: 1 and 5 mean the 5th of the month after")
        return self


class OwnSeries(schema.Entry):
    title: Text
    release: str
    source: Literal["supplied", "fred", "bls", "bea"] = "supplied"
    units: Text = "as supplied"
    signed: bool = False


class OwnIndicator(schema.Entry):
    title: Text
    formula: str
    proxies: list[str] = Field([])
    transform: schema.Transform = "log_difference"


class _Mistake(ValueError):
    """A problem with a key inside the entry that is being read."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


def with_additions(standard: Catalog, additions: Additions, aliases: Mapping[str, str]) -> Catalog:
    """`aliases` has the id for which each name, in lower case, stands in an import."""
    for path, tables in additions.files.items():
        for section, table in tables.items():
            with _naming(path, section):
                _choose(section, _SECTIONS, "section")
                _read(dict[str, Any], table)

    builder = _Builder(standard, additions, aliases)
    for section, add in [
        ("releases", builder.add_release),
        ("series", builder.add_series),
        ("indicators", builder.add_indicator),
        ("indicators", builder.check_not_circular),
        ("regressors", builder.add_regressors),
        ("factor", builder.add_to_factor),
    ]:
        for path, tables in additions.files.items():
            for key, entry in tables.get(section, {}).items():
                with _naming(path, f"{section}.{key}"):
                    add(key, entry)
    return builder.catalog


class _Builder:
    """Adds entries to a copy of the catalog. A method raises a ValueError for a mistake."""

    def __init__(self, standard: Catalog, additions: Additions, aliases: Mapping[str, str]) -> None:
        fields = {name: copy.copy(getattr(standard, name)) for name in Catalog.model_fields}
        self.added = fields["added"] = schema.Added(files=[path.name for path in additions.files])
        self.catalog = Catalog.model_construct(**fields)
        self._aliases = dict(aliases)
        own = (name for tables in additions.files.values() for name in tables.get("indicators", {}))
        self._indicator_names = {*standard.indicators, *standard.prices, *own}

    def add_release(self, name: str, table: object) -> None:
        _check_new_name(name, self.catalog.releases)
        self.catalog.releases[name] = schema.Release(**_read(OwnRelease, table).model_dump(exclude_none=True))

    def add_series(self, series_id: str, table: object) -> None:
        if not _SERIES_ID.fullmatch(series_id) or keyword.iskeyword(series_id):
            raise ValueError("an id is a letter and then letters, digits or _, such as CARD_SPENDING")
        if known := self._aliases.get(series_id.casefold()):
            raise ValueError(f"the catalog has this series already, as {known}; a formula can read it as it is")
        if series_id in self._indicator_names:
            raise ValueError("an indicator has this name too; give one of them another")
        entry = _read(OwnSeries, table)
        with _inside("release"):
            _choose(entry.release, self.catalog.releases, "release")
        frequency = self.catalog.releases[entry.release].frequency
        with _inside("source"):
            _check_source(entry.source, series_id, frequency)
        fields = entry.model_dump(exclude={"units"})
        series = schema.Series(series_id=series_id, frequency=frequency, own_units=entry.units, **fields)
        self.catalog.series[series.key] = series
        self._aliases[series_id.casefold()] = series_id

    def add_indicator(self, name: str, table: object) -> None:
        catalog = self.catalog
        _check_new_name(name, {*catalog.indicators, *catalog.prices, *catalog.regressors, *catalog.titles, "constant"})
        entry = _read(OwnIndicator, table)
        with _inside("formula"):
            formula = self._formula(entry.formula)
        with _inside("proxies"):
            proxies = tuple(map(self._formula, entry.proxies))
        catalog.indicators[name] = schema.IndicatorDefinition.model_construct(
            title=entry.title, formula=formula, proxies=proxies, transform=entry.transform
        )
        self.added.indicators.append(name)

    def check_not_circular(self, name: str, table: object) -> None:
        if ("", name) in self._names_behind(self._formulas_of(name)):
            raise _Mistake("formula", f"{name} is built from itself")

    def add_regressors(self, component: str, parts: object) -> None:
        catalog = self.catalog
        if component in catalog.components.keys() - {*catalog.consumption, *catalog.bridges}:
            raise ValueError("trade and inventories take no regressors; add the indicator under [factor] instead")
        plans = catalog.consumption | catalog.bridges
        _choose(component, plans, "component")
        if not isinstance(parts, dict):
            raise ValueError(f"name a part, as in {component}.PART = [...]: {', '.join(plans[component].parts)}")
        for part, names in parts.items():
            with _inside(part):
                _choose(part, plans[component].parts, "part")
                for name in _read(list[str], names):
                    self._add_regressor(component, part, name)

    def _add_regressor(self, component: str, part: str, name: str) -> None:
        catalog = self.catalog
        if name.casefold() in self._aliases and name not in catalog.indicators:
            raise ValueError(f'{name} is a raw series; make an indicator of it, with formula = "{name}", and name that')
        _choose(name, catalog.indicators, "indicator")
        own = self.added.regressors.setdefault((component, part), [])
        if name in own or (component in catalog.bridges and name in catalog.bridges[component].parts[part].regressors):
            raise ValueError(f"this part has {name} already")
        own.append(name)
        if component in catalog.consumption:
            self._check_precedes_forecasts(Formula(name))
            return
        if catalog.indicators[name].transform != "log_difference":
            raise ValueError(f"a bridge equation reads growth, so the transform of {name} must be log_difference")
        plan = catalog.bridges[component]
        longer = plan.parts[part].model_copy(update={"regressors": (*plan.parts[part].regressors, name)})
        catalog.bridges[component] = plan.model_copy(update={"parts": plan.parts | {part: longer}})

    def add_to_factor(self, key: str, members: object) -> None:
        panel = self.catalog.factor
        _choose(key, panel, "transform")
        transform = next(name for name in panel if name == key)
        for formula in map(self._formula, _read(list[str], members)):
            if any(str(formula) == str(member) for formulas in panel.values() for member in formulas):
                raise ValueError(f"the panel has {formula} already")
            self._check_precedes_forecasts(formula)
            panel[transform] = (*panel[transform], formula)
            self.added.factor.append(formula)

    def _formula(self, text: str) -> Formula:
        return parse_own_formula(text, self.catalog.series, self._indicator_names)

    def _formulas_of(self, name: str) -> list[Formula]:
        entry = self.catalog.indicators.get(name)
        return [entry.formula, *entry.fallbacks, *entry.proxies] if entry else []

    def _names_behind(self, formulas: Iterable[Formula]) -> set[tuple[str, str]]:
        """The scope and name of all that some formulas read, also through other indicators."""
        found: set[tuple[str, str]] = set()
        pending = [reference for formula in formulas for reference in formula]
        while pending:
            if (reference := pending.pop()) not in found:
                found.add(reference)
                inputs = [] if reference.scope else self._formulas_of(reference.name)
                pending += [other for formula in inputs for other in formula]
        return found

    def _check_precedes_forecasts(self, formula: Formula) -> None:
        if any(scope == "forecast" for scope, _ in self._names_behind([formula])):
            raise ValueError(f"{formula} rests on the model's monthly forecasts, so it cannot help to make them")


def _check_new_name(name: str, taken: Collection[str]) -> None:
    if not _NAME.fullmatch(name) or keyword.iskeyword(name):
        raise ValueError("a name is a small letter and then small letters, digits or _, such as card_spending")
    if name in taken:
        raise ValueError("the catalog or another file has this name already; a home's files can add but not replace")


def _check_source(source: str, series_id: str, frequency: str) -> None:
    if source != "supplied" and series_id != series_id.upper():
        raise ValueError(f"the id must be the one that {source} uses, in capitals")
    if frequency not in {"bls": "M", "bea": "MQ"}.get(source, frequency):
        raise ValueError(f"{source} is not asked for series of this release's frequency ({frequency})")


def _choose(name: str, choices: Collection[str], kind: str) -> None:
    if name not in choices:
        close = difflib.get_close_matches(name, choices, n=3)
        advice = f"the nearest: {', '.join(close)}" if close else f"choose from {', '.join(choices)}"
        raise ValueError(f"there is no {kind} {name!r}" + (f"; {advice}" if close or kind != "indicator" else ""))


def _read(shape: type[Shape], value: object) -> Shape:
    try:
        return TypeAdapter(shape).validate_python(value, strict=True)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the better clue.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    problem = _PLAINER.get(first["type"]) or first["msg"].removeprefix("Value error, ").replace("Input ", "it ", 1)
    if first["type"] == "extra_forbidden":
        problem += f"; the keys are {', '.join(getattr(shape, 'model_fields', ()))}"
    raise _Mistake("".join(key for key in first["loc"][:1] if isinstance(key, str)), problem)


@contextmanager
def _inside(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise _Mistake(key, str(error)) from None


@contextmanager
def _naming(path: Path, key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        inner = f".{error.key}" if isinstance(error, _Mistake) and error.key else ""
        raise InputError(f"{path}, at {key}{inner}: {error}") from None
