"""Asset checks on a vintage: its grade, its data against the calendar, its sums, and its histories against BEA's."""

from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from dagster import AssetCheckKey, AssetCheckResult, AssetCheckSeverity, AssetCheckSpec, AssetKey, MetadataValue

from gdpnow_assets.health import assess
from gdpnow_assets.health.reconciliation import Reconciliation, reconcile
from gdpnow_assets.health.settings import settings
from gdpnow_assets.health.summary import FaultSummary, summarize_faults
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations import status
from gdpnow_assets.orchestration.metadata import health_markdown

WARN, ERROR = AssetCheckSeverity.WARN, AssetCheckSeverity.ERROR


class Verdict(NamedTuple):
    """Whether a check passed, a sentence on what it found, and the details."""

    passed: bool
    finding: str
    details: Mapping[str, Any] = {}


@dataclass(frozen=True)
class Checked:
    """The nowcast under check. Each analysis of it is made once, if any check wants it."""

    nowcast: Nowcast
    stored_health: Mapping[str, Any] | None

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
    judge: Callable[[Checked], Verdict]


def _is_fit(checked: Checked) -> Verdict:
    health = checked.stored_health or assess(checked.nowcast).to_dict()
    details = {"grade": health["grade"], "health": MetadataValue.md(health_markdown(health))}
    return Verdict(health["grade"] != "unfit", f"The nowcast is {health['grade']}: {health['reason']}.", details)


def _has_no_fault(heading: str, checked: Checked) -> Verdict:
    if not (sentences := checked.faults.sentences[heading]):
        return Verdict(True, "No series has this fault.")
    others = f" {len(sentences) - 1} more are listed below." if len(sentences) > 1 else ""
    listing = MetadataValue.md("\n".join(f"- {sentence}" for sentence in sentences))
    return Verdict(False, sentences[0] + others, {"count": len(sentences), "series": listing})


def _accounts_add_up(checked: Checked) -> Verdict:
    gap = status.accounts_gap(checked.nowcast)
    return Verdict(gap <= status.ACCOUNTS_TOLERANCE, f"The published components miss GDP by up to {gap:.2%} of it.")


def _contributions_add_up(checked: Checked) -> Verdict:
    gap = status.contributions_gap(checked.nowcast)
    return Verdict(gap <= status.CONTRIBUTIONS_TOLERANCE, f"The contributions miss the nowcast by {gap:.6f} points.")


def _matches_bea(name: str, checked: Checked) -> Verdict:
    found = checked.reconciliations[name]
    if not found.discrepancies:
        return Verdict(True, "The store has nothing of BEA's to compare it with.")
    details = {
        "gaps": {history: round(gap.size, 2) for history, gap in found.discrepancies.items()},
        "tolerance": found.tolerance,
    }
    if failures := found.failures:
        worst = max(gap.points for gap in failures.values())
        return Verdict(
            False,
            f"Our history of {found.title} is far from BEA's, by up to {worst:.2f} points of GDP growth.",
            details,
        )
    return Verdict(True, f"Our history of {found.title} is close to BEA's.", details)


def _against_bea(name: str, asset: str) -> Check:
    description = f"Our history of {settings().reconciliations[name].title} is close to BEA's"
    return Check(asset, WARN, description, partial(_matches_bea, name))


# A flawed input only warns: what it could be worth goes into the grade.
CHECKS = {
    "nowcast_is_fit": Check(keys.NOWCAST, ERROR, "The nowcast's grade is not `unfit`", _is_fit),
    "inputs_are_fresh": Check(
        keys.NOWCAST, WARN, "No raw series is behind the release calendar", partial(_has_no_fault, "stale")
    ),
    "inputs_have_no_holes": Check(
        keys.NOWCAST, WARN, "No raw series lacks a recent period", partial(_has_no_fault, "holes")
    ),
    "inputs_keep_their_units": Check(
        keys.NOWCAST, WARN, "No raw series jumps as it would with a change of units", partial(_has_no_fault, "jumps")
    ),
    "components_sum_to_gdp": Check(keys.ACCOUNTS, ERROR, "The published components add up to GDP", _accounts_add_up),
    "contributions_sum_to_headline": Check(
        keys.NOWCAST, ERROR, "The 13 contributions add up to the nowcast", _contributions_add_up
    ),
    "inventories_match_bea": _against_bea("inventories", keys.INVENTORY_TOTAL),
    "structures_price_matches_bea": _against_bea(
        "structures_price", keys.price(settings().reconciled.structures_price)
    ),
    "trade_less_gold_matches_bea": _against_bea("trade_less_gold", keys.bottom_up("goods_trade")),
}

CHECK_SPECS = [
    AssetCheckSpec(name, asset=AssetKey.from_user_string(check.asset), description=check.description)
    for name, check in CHECKS.items()
]


def run_checks(
    selected: Set[AssetCheckKey], nowcast: Nowcast, health: Mapping[str, Any] | None
) -> Iterator[AssetCheckResult]:
    checked, day = Checked(nowcast, health), str(nowcast.vintage.day)
    for key in sorted(selected):
        passed, finding, details = CHECKS[key.name].judge(checked)
        yield AssetCheckResult(
            asset_key=key.asset_key,
            check_name=key.name,
            passed=passed,
            severity=CHECKS[key.name].severity,
            description=f"{finding} (Vintage {day}.)",
            metadata={"vintage": day, **details},
        )
