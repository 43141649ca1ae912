"""What a reader is told about the pooled figure."""

from collections.abc import Mapping
from typing import Any


def which_to_quote(summary: Mapping[str, Any]) -> str:
    """One sentence, from a nowcast's JSON."""
    pooled, faithful = summary["pooled"], f"{summary['gdp']:z.1f}%"
    if (top_down := pooled["top_down"]["gdp"]) is None:
        return f"Quote {faithful}, the GDPNow model's figure: the top-down model lacks its data, so nothing is pooled."
    return (
        f"Quote the pooled {pooled['gdp']:z.1f}% as the forecast of BEA's advance estimate: it tempers the GDPNow "
        f"model's {faithful}, which tends to overreact, with a {pooled['weights']['top_down']:.0%} weight on the "
        f"top-down model's {top_down:z.1f}%."
    )
