"""How far the estimate depends on the treatment of the data (Krane 2006, section 4.3 and Appendix 1)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd
from scipy.stats import ttest_ind_from_stats

from gdpnow_assets.errors import InputError
from gdpnow_assets.shocks.estimation import fit_model
from gdpnow_assets.shocks.model import ShockParameters
from gdpnow_assets.shocks.panel import LastYear, SurveyPanel, half_year_label
from gdpnow_assets.shocks.revisions import Revisions, forecast_revisions
from gdpnow_assets.shocks.specification import EVENT_DAYS, Options

_LAST_YEAR_VARIANTS = {
    LastYear.KEEP: ("last_year_kept", "With every survey's last interpolated year"),
    LastYear.DROP: ("last_year_dropped", "Without any survey's last interpolated year"),
}


def robustness(panel: SurveyPanel, revisions: Revisions, baseline: ShockParameters, options: Options) -> pd.DataFrame:
    """The `baseline` estimate, then the estimate under each other treatment that changes this panel's revisions.

    A treatment that leaves too little to identify the model has a row with no figures.
    """
    variants: dict[str, tuple[str, Callable[[], Revisions]]] = {}
    if events := event_half_years(panel, revisions):
        title = f"Without the revisions after the paper's events ({', '.join(map(half_year_label, events))})"
        variants["without_events"] = title, partial(without_half_years, revisions, events)
    variants["seasonal_means_removed"] = "With the seasonal means removed", partial(without_seasonal_means, revisions)
    for treatment, (name, title) in _LAST_YEAR_VARIANTS.items():
        variants[name] = title, partial(forecast_revisions, panel, options.horizon, treatment)

    rows = {"baseline": {"title": "As estimated", **_figures(revisions, baseline)}}
    for name, (title, vary) in variants.items():
        try:
            if not (varied := vary()).growth.equals(revisions.growth):
                rows[name] = {"title": title, **_figures(varied, fit_model(varied, options.seed))}
        except InputError:
            rows[name] = {"title": title}
    table = pd.DataFrame.from_dict(rows, orient="index").reindex(list(rows))
    return table.astype({"horizon": "Int64", "observations": "Int64"}).rename_axis("variant")


def event_half_years(panel: SurveyPanel, revisions: Revisions) -> list[pd.Period]:
    """The half-years whose revision is the first to follow one of the four events of section 4.3."""
    days = panel.days
    return [
        half_year
        for half_year in revisions.dates
        if any(days[half_year - 2] < event <= days[half_year] for event in EVENT_DAYS)
    ]


def without_half_years(revisions: Revisions, half_years: list[pd.Period]) -> Revisions:
    """Leave out these half-years' revisions, and any change in the long run that built up during one of them."""
    growth, long_run = revisions.growth.copy(), revisions.long_run
    growth.loc[half_years] = float("nan")
    overlaps = [any(end - 2 * step in half_years for step in range(span)) for end, span in long_run["span"].items()]
    return replace(revisions, growth=growth, long_run=long_run.drop(long_run.index[overlaps]))


def without_seasonal_means(revisions: Revisions) -> Revisions:
    """Subtract from each horizon its mean over the first halves of the year, or over the second halves."""
    growth = revisions.growth
    return replace(revisions, growth=growth - growth.groupby(growth.index.quarter).transform("mean"))


def seasonal_means(revisions: Revisions) -> pd.DataFrame:
    """Each horizon's mean revision in the two halves of the year, and Welch's test that they are equal.

    The model takes both to be zero (eq. 7).
    """
    first, second = (revisions.growth[revisions.growth.index.quarter == quarter] for quarter in (2, 4))
    moments = [half.agg(["mean", "std", "count"]).to_numpy() for half in (first, second)]
    p_values = ttest_ind_from_stats(*moments[0], *moments[1], equal_var=False).pvalue
    return pd.DataFrame({"first_half": first.mean(), "second_half": second.mean(), "p_value": p_values})


def _figures(revisions: Revisions, parameters: ShockParameters) -> dict[str, float]:
    return {
        "horizon": revisions.horizon,
        "observations": len(revisions.dates),
        "permanent_share": parameters.permanent_share,
        "transitory_variance": parameters.transitory_variance,
        "permanent_variance": parameters.permanent_variance,
    }
