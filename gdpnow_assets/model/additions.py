"""The mark on a nowcast whose model has a user's own additions, and what became of each of them on the day."""

from collections.abc import Iterator, Mapping
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.wiring import keys

Values = Mapping[str, Any]


def summarize_additions(values: Values) -> dict[str, Any]:
    """The fields `standard_model` and `additions` of the nowcast's JSON."""
    files = load_catalog().added.files
    return {"standard_model": not files, "additions": {"files": files, "uses": uses_of(values)} if files else None}


def additions_note(summary: Mapping[str, Any]) -> str:
    """The words that stand beside the headline; empty for the standard model."""
    if not (additions := summary.get("additions")):
        return ""
    uses = [
        f"{use['title']} to {use['where']}" + (f" (not used: {use['why_unused']})" if use["why_unused"] else "")
        for use in additions["uses"]
    ]
    files = ", ".join(f"catalog/{name}" for name in additions["files"])
    return f"Not the standard model ({files}): it adds {'; '.join(uses) or 'entries that no forecast reads'}."


def uses_of(values: Values) -> list[dict[str, Any]]:
    """For each added regressor and member of the factor: its `name`, `title`, `where` it is, and `why_unused`."""
    return [dict(zip(("name", "title", "where", "why_unused"), use, strict=True)) for use in _uses(values)]


def _uses(values: Values) -> Iterator[tuple[str, str, str, str | None]]:
    catalog = load_catalog()
    for (component, part), names in catalog.added.regressors.items():
        title = catalog.titles[component]
        where = f"{title[0].lower()}{title[1:]}, {part.replace('_', ' ')}"
        for name in names:
            yield name, catalog.indicators[name].title, where, _why_regressor_is_unused(values, component, part, name)
    for formula in catalog.added.factor:
        is_used = str(formula) in values[keys.FACTOR_PANEL].series
        why = None if is_used else _lacking(values, formula) or "its history is too short, or never varies"
        yield str(formula), _title(formula), "the common factor", why


def _why_regressor_is_unused(values: Values, component: str, part: str, name: str) -> str | None:
    catalog = load_catalog()
    if lacking := _lacking(values, Formula(name)):
        return lacking
    if part not in (in_use := values[keys.bottom_up(component)].shares):
        return f"the data split this component into {', '.join(in_use) or 'no parts'}"
    if component in catalog.bridges:
        is_used = name in values[keys.bridge(component, part)].coefficients
        return None if is_used else "its history is too short, or is not positive"
    group = catalog.consumption[component].parts[part].real
    forecast = values[keys.monthly_forecast(group)]
    if name in forecast.own_coefficients:
        return None
    is_ahead = forecast.forecast and values[keys.indicator(name)].values.stop > forecast.forecast.start
    return "its history is too short" if is_ahead else "it has no month that the official data lack"


def _lacking(values: Values, formula: Formula) -> str | None:
    catalog = load_catalog()
    names = [name for key in keys.of_formulas(catalog, [formula]).values() for name in values[key].lacking]
    if codes := [name for name in names if name not in catalog.indicators]:
        return f"the store lacks {listed(codes)}"
    return f"the formula of {listed(names)} gives no figures" if names else None


def _title(formula: Formula) -> str:
    catalog, first = load_catalog(), next(iter(formula))
    if str(formula) != str(first):
        return str(formula)
    return (catalog.series[first.raw] if first.raw else (catalog.prices | catalog.indicators)[first.name]).title
