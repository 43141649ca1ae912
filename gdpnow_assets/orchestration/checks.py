"""Asset checks on a vintage: its data against the calendar, and its sums."""

from collections.abc import Callable, Iterator, Set
from functools import cache

from dagster import AssetCheckKey, AssetCheckResult, AssetCheckSeverity, AssetCheckSpec, AssetKey

from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations import health

# Each names a field of `Health`. They warn, since a flawed series degrades a nowcast and does not stop it.
_DATA_CHECKS = {
    "inputs_are_fresh": ("stale", "No raw series is behind the release calendar"),
    "inputs_have_no_holes": ("holes", "No raw series lacks a recent period"),
    "inputs_keep_their_units": ("jumps", "No raw series jumps as it would with a change of units"),
}
_SUM_CHECKS: dict[str, tuple[str, Callable[[Nowcast], float], float, str]] = {
    "components_sum_to_gdp": (
        keys.ACCOUNTS,
        health.accounts_gap,
        health.ACCOUNTS_TOLERANCE,
        "The published components add up to GDP",
    ),
    "contributions_sum_to_headline": (
        keys.NOWCAST,
        health.contributions_gap,
        health.CONTRIBUTIONS_TOLERANCE,
        "The 13 contributions add up to the nowcast",
    ),
}

CHECK_SPECS = [
    *(AssetCheckSpec(name, asset=AssetKey(keys.NOWCAST), description=one[1]) for name, one in _DATA_CHECKS.items()),
    *(AssetCheckSpec(name, asset=AssetKey(one[0]), description=one[3]) for name, one in _SUM_CHECKS.items()),
]


def run_checks(selected: Set[AssetCheckKey], nowcast: Nowcast) -> Iterator[AssetCheckResult]:
    report = cache(lambda: health.check_data(nowcast.vintage))
    for check in sorted(selected):
        if check.name in _DATA_CHECKS:
            faults = getattr(report(), _DATA_CHECKS[check.name][0])
            passed, severity, facts = not faults, AssetCheckSeverity.WARN, {"count": len(faults), "series": faults}
        else:
            _, measure, tolerance, _ = _SUM_CHECKS[check.name]
            gap = measure(nowcast)
            passed, severity, facts = gap <= tolerance, AssetCheckSeverity.ERROR, {"gap": gap}
        yield AssetCheckResult(
            asset_key=check.asset_key,
            check_name=check.name,
            passed=passed,
            severity=severity,
            metadata={"vintage": str(nowcast.vintage.day), **facts},
        )
