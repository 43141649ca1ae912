"""How each component's figure was made, down to the months: `gdpnow detail`. Nothing here is stored."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.datatypes.parsing import parse_spec, spec_on
from gdpnow_assets.datatypes.vintage import DATA_KINDS
from gdpnow_assets.detail.chain import GDP, chain_section
from gdpnow_assets.detail.components import component_section
from gdpnow_assets.detail.months import PERIODS, MonthlyInputs
from gdpnow_assets.detail.outlook import headlines_table, outlook_section
from gdpnow_assets.detail.summary import changes_table, path_section, previous_day
from gdpnow_assets.detail.tables import Section
from gdpnow_assets.detail.trade import balance_of_trade
from gdpnow_assets.errors import InputError
from gdpnow_assets.explaining.paragraph import model_caveats
from gdpnow_assets.health.wording import grade_sentence
from gdpnow_assets.model.display import describe_step
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.outlook import wiring as outlook
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import summarize, vintage_or_default
from gdpnow_assets.report.replay import Replay, replay_quarter
from gdpnow_assets.store import Store

# The sections on each sheet of the workbook. The names of the groups also ask for them in the terminal.
SHEETS = {
    "Summary": ("summary",),
    "Path": ("path",),
    "GDP": ("chain",),
    "Consumption": ("pce_goods", "pce_services"),
    "Investment": ("equipment", "ipp", "structures", "residential"),
    "Government": ("federal", "state_local"),
    "Trade": ("trade_balance", "goods_exports", "goods_imports", "services_exports", "services_imports"),
    "Inventories": ("inventories",),
    "Factor and prices": ("factor", "prices"),
    "Outlook": outlook.ASSETS,
}
_GROUPS = ("Consumption", "Investment", "Government", "Trade", "Outlook")


@dataclass(frozen=True)
class Detail:
    """
    Attributes:
        facts: The vintage, the quarter, the headline and the kind of data.
        sections: Every section that was built, by name.
        chosen: The names of those that were asked for; empty if none was named.
    """

    facts: dict[str, Any]
    sections: dict[str, Section]
    chosen: Sequence[str]

    @property
    def heading(self) -> str:
        return f"Nowcast of {self.facts['quarter']} as of {self.facts['vintage']}, on {self.facts['data']} data"

    @property
    def caveats(self) -> list[str]:
        """How the model differs from today's standard one."""
        return model_caveats(self.facts)

    def records(self) -> dict[str, list[dict[str, Any]]]:
        """The lines of the chosen sections, or of all, by the key of their table."""
        found: dict[str, list[dict[str, Any]]] = {}
        for name in self.chosen or [name for name in self.sections if name != "chain"]:
            owner = {} if name in ("summary", "path") else {"component": name}
            for table in self.sections[name].tables:
                found.setdefault(table.key, []).extend(owner | record for record in table.records())
        return found

    def to_dict(self) -> dict[str, Any]:
        return self.facts | self.records()


def detail_of(
    store: Store,
    names: Iterable[str] = (),
    as_of: str | date | None = None,
    spec: str | date | None = None,
    *,
    whole: bool = False,
) -> Detail:
    """The named components or groups. With none, or with `whole`, the quarter is replayed for the summary too."""
    chosen, day, choice = sections_named(names), vintage_or_default(store, as_of), parse_spec(spec)
    history, model = store.history(), Model()
    nowcast = PooledModel().run(model.run(history.as_of(day), spec=spec_on(choice, day)))
    replay = replay_quarter(history, day, choice, store.cache, model) if whole or not chosen else None
    return build_detail(nowcast, history.calendar, replay, chosen)


def build_detail(nowcast: Nowcast, calendar: Calendar, replay: Replay | None, chosen: Sequence[str] = ()) -> Detail:
    """Without a `replay` there is no summary and no path."""
    summary = summarize(nowcast)
    facts = {
        key: summary[key]
        for key in ("vintage", "quarter", "gdp", "data", "spec", "components", "standard_model", "additions")
    }
    sections, blends = {}, {}
    for name in load_catalog().components:
        sections[name], blends[name] = component_section(name, nowcast, calendar)
    sections["chain"], figures = chain_section(nowcast, blends)
    others = balance_of_trade(sections), _factor(nowcast, calendar), _prices(nowcast, calendar)
    sections |= {section.name: section for section in others if section}
    sections |= {key: outlook_section(key, nowcast) for key in outlook.ASSETS}
    if replay:
        facts["previous_vintage"] = previous_day(replay)
        headlines = headlines_table(summary, figures[GDP].cells["growth"])
        changes = changes_table(figures, replay, nowcast.vintage.day)
        first = Section("summary", "The nowcast", _headline(summary), [headlines, changes])
        sections = {"summary": first, "path": path_section(replay), **sections}
    return Detail(facts, sections, [name for name in chosen if name in sections])


def sections_named(names: Iterable[str]) -> list[str]:
    catalog = load_catalog()
    known: dict[str, Sequence[str]] = {name: [name] for name in (*catalog.components, "factor", "prices")}
    known |= {sheet.lower(): SHEETS[sheet] for sheet in _GROUPS}
    offered = ", ".join(known)
    known |= {name: catalog.members(name) for name in catalog.aggregates} | {"net_exports": SHEETS["Trade"]}
    chosen: list[str] = []
    for given in names:
        name = given.lower().replace("-", "_").replace(" ", "_")
        if name not in known:
            guess = "".join(f" Did you mean {close}?" for close in difflib.get_close_matches(name, known, 1))
            raise InputError(f"there is no component {given!r}.{guess} Choose from {offered}")
        chosen += known[name]
    return list(dict.fromkeys(chosen))


def _headline(summary: dict[str, Any]) -> str:
    return (
        f"Real GDP grows {summary['gdp']:z.2f} percent at an annual rate in {summary['quarter']}. "
        f"The data are {summary['data']}: {DATA_KINDS[summary['data']]}. "
        f"{grade_sentence(summary['health'])}"
    )


def _factor(nowcast: Nowcast, calendar: Calendar) -> Section:
    inputs, description = MonthlyInputs(nowcast, calendar), describe_step(keys.FACTOR, nowcast, PERIODS)
    if description.rows:
        inputs.add("The common factor", keys.FACTOR, description.rows, [])
    return Section("factor", "The common factor", description.sentence, inputs.tables("By month"))


def _prices(nowcast: Nowcast, calendar: Calendar) -> Section:
    inputs = MonthlyInputs(nowcast, calendar)
    for name, entry in load_catalog().prices.items():
        if entry.in_bvar and nowcast.values[keys.deflator(name)].values:
            inputs.add_step(keys.deflator(name))
    sentence = "The prices that deflate the monthly inputs. A monthly BVAR forecasts their missing months together."
    return Section("prices", "Prices", sentence, inputs.tables("By month"))
