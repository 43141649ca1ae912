"""Asset checks on a vintage: its grade, its data against the calendar, its sums, and its histories against BEA's."""

from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from dagster import AssetCheckKey, AssetCheckResult, AssetCheckSeverity, AssetCheckSpec, AssetKey, MetadataValue

from gdpnow_assets.health.reconciliation import Reconciliation, reconcile
from gdpnow_assets.health.settings import settings
from gdpnow_assets.health.summary import FaultSummary, summarize_faults
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations import status
from gdpnow_assets.orchestration.metadata import health_markdown

WARN, ERROR = AssetCheckSeverity.WARN, AssetCheckSeverity.ERROR
Verdict = tuple[bool, dict[str, Any]]


@dataclass(frozen=True)
class Evidence:
    """What the checks look at, each part made once if any wants it."""

    nowcast: Nowcast
    health: Mapping[str, Any]

    @cached_property
    def faults(self) -> FaultSummary:
        return summarize_faults(self.nowcast.vintage)

    @cached_property
    def reconciliations(self) -> dict[str, Reconciliation]:
        return reconcile(self.nowcast)


class Check(NamedTuple):
    asset: str
    severity: AssetCheckSeverity
    description: str
    judge: Callable[[Evidence], Verdict]


def _is_fit(evidence: Evidence) -> Verdict:
    grade = evidence.health["grade"]
    return grade != "unfit", {
        "description": f"The nowcast is {grade}: {evidence.health['reason']}.",
        "grade": grade,
        "health": MetadataValue.md(health_markdown(evidence.health)),
    }


def _has_none(kind: str, evidence: Evidence) -> Verdict:
    faults = getattr(evidence.faults, kind)
    return not faults, {"count": len(faults), "series": faults}


def _is_within(measure: Callable[[Nowcast], float], tolerance: float, evidence: Evidence) -> Verdict:
    gap = measure(evidence.nowcast)
    return gap <= tolerance, {"gap": gap}


def _matches_bea(name: str, evidence: Evidence) -> Verdict:
    found = evidence.reconciliations[name]
    gaps = {history: gap.size for history, gap in found.discrepancies.items()}
    return not found.failures, {"gaps": gaps or "The store has nothing to compare.", "tolerance": found.tolerance}


def _against_bea(name: str, asset: str) -> Check:
    description = f"Our history of {settings().reconciliations[name].title} is close to BEA's"
    return Check(asset, WARN, description, partial(_matches_bea, name))


# A flawed input only warns: what it could be worth goes into the grade.
CHECKS = {
    "nowcast_is_fit": Check(keys.NOWCAST, ERROR, "The nowcast's grade is not `unfit`", _is_fit),
    "inputs_are_fresh": Check(
        keys.NOWCAST, WARN, "No raw series is behind the release calendar", partial(_has_none, "stale")
    ),
    "inputs_have_no_holes": Check(
        keys.NOWCAST, WARN, "No raw series lacks a recent period", partial(_has_none, "holes")
    ),
    "inputs_keep_their_units": Check(
        keys.NOWCAST, WARN, "No raw series jumps as it would with a change of units", partial(_has_none, "jumps")
    ),
    "components_sum_to_gdp": Check(
        keys.ACCOUNTS,
        ERROR,
        "The published components add up to GDP",
        partial(_is_within, status.accounts_gap, status.ACCOUNTS_TOLERANCE),
    ),
    "contributions_sum_to_headline": Check(
        keys.NOWCAST,
        ERROR,
        "The 13 contributions add up to the nowcast",
        partial(_is_within, status.contributions_gap, status.CONTRIBUTIONS_TOLERANCE),
    ),
    "inventories_match_bea": _against_bea("inventories", keys.INVENTORY_TOTAL),
    "structures_price_matches_bea": _against_bea(
        "structures_price", keys.price(settings().reconciled.structures_price)
    ),
    "trade_less_gold_matches_bea": _against_bea("trade_less_gold", keys.bottom_up("goods_trade")),
}

CHECK_SPECS = [
    AssetCheckSpec(name, asset=AssetKey.from_user_string(one.asset), description=one.description)
    for name, one in CHECKS.items()
]


def run_checks(selected: Set[AssetCheckKey], nowcast: Nowcast, health: Mapping[str, Any]) -> Iterator[AssetCheckResult]:
    evidence = Evidence(nowcast, health)
    for key in sorted(selected):
        passed, facts = CHECKS[key.name].judge(evidence)
        yield AssetCheckResult(
            asset_key=key.asset_key,
            check_name=key.name,
            passed=passed,
            severity=CHECKS[key.name].severity,
            description=facts.pop("description", None),
            metadata={"vintage": str(nowcast.vintage.day), **facts},
        )
