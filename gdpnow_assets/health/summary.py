"""A vintage's faults under the headings of `gdpnow status`, the report and the asset checks."""

from dataclasses import dataclass

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.model.faults import Fault, FaultKind, find_faults

_HEADINGS: dict[str, tuple[FaultKind, ...]] = {
    "missing": ("missing",),
    "stale": ("stale", "frozen"),
    "holes": ("hole", "not_positive"),
    "jumps": ("other_units",),
}


@dataclass(frozen=True)
class FaultSummary:
    """Each heading maps a series' id to what is wrong with it, but `missing` maps it to its title.

    `sentences` has the same faults by heading, as whole sentences. An optional series is never `missing`.
    """

    present: int
    sentences: dict[str, list[str]]
    missing: dict[str, str]
    stale: dict[str, str]
    holes: dict[str, str]
    jumps: dict[str, str]


def summarize_faults(vintage: Vintage) -> FaultSummary:
    catalog = load_catalog()
    spec = catalog.spec()
    found = (find_faults(catalog.series[key], observed, spec)[0] for key, observed in vintage.series.items())
    faults = [fault for own in found for fault in own if not (fault.kind == "missing" and fault.series.optional)]
    current = [fault for fault in faults if fault.recent_dates or fault.kind in ("missing", "other_units")]
    grouped = {heading: [fault for fault in current if fault.kind in kinds] for heading, kinds in _HEADINGS.items()}
    return FaultSummary(
        present=sum(bool(observed.values) for observed in vintage.series.values()),
        sentences={heading: [fault.sentence for fault in group] for heading, group in grouped.items()},
        **{heading: _by_series(group) for heading, group in grouped.items()},
    )


def _by_series(faults: list[Fault]) -> dict[str, str]:
    problems: dict[str, list[str]] = {}
    for fault in faults:
        series = fault.series
        label = series.series_id if series.frequency == "M" else f"{series.series_id} ({series.frequency})"
        problems.setdefault(label, []).append(series.title if fault.kind == "missing" else fault.problem)
    return {label: ", and ".join(phrases) for label, phrases in problems.items()}
