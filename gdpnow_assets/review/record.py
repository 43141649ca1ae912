"""The review of a range of quarters: which components we habitually miss, and who came closer."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import permutation_test
from statsmodels.stats.multitest import multipletests

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import parse_quarter
from gdpnow_assets.errors import GdpnowError, InputError
from gdpnow_assets.evaluation.forecaster import ESTIMATION_ERRORS
from gdpnow_assets.evaluation.scores import decompose
from gdpnow_assets.evaluation.settings import ADVANCE
from gdpnow_assets.review.quarter import Reviewer
from gdpnow_assets.review.wording import SIGNIFICANCE, range_notes, range_paragraph

Review = Mapping[str, Any]
_RESAMPLES = 9999  # so every pattern of signs is counted for up to 13 quarters


def review_range(reviewer: Reviewer, first: str | pd.Period, last: str | pd.Period | None = None) -> dict[str, Any]:
    """The JSON of `gdpnow review --from`, by default through the newest quarter. One that fails stops no other."""
    start = parse_quarter(first)
    end = max(start, reviewer.newest_quarter) if last is None else parse_quarter(last)
    if start > end:
        raise InputError(f"the first quarter, {start}, is after the last, {end}")
    actuals, reviews, failed = reviewer.actuals(start, end), [], {}
    reviewer.progress(f"Nowcasting each quarter from {actuals[0].quarter} to {actuals[-1].quarter} on its eve...")
    for actual in actuals:
        try:
            reviews.append(reviewer.review_against(actual))
        except ESTIMATION_ERRORS as error:
            failed[actual.quarter] = str(error) if isinstance(error, GdpnowError) else repr(error)
    if not reviews:
        quarter, cause = next(iter(failed.items()))
        raise GdpnowError(f"no quarter could be nowcast. The first, {quarter}: {cause}")
    known = {actual.quarter for actual in actuals}
    lacking = [quarter for quarter in pd.period_range(start, end).astype(str) if quarter not in known]
    # Forecasters aim at the advance estimate. A race against a later one would favour whoever read revised data.
    on_advance = reviewer.against is None and all(review["advance_gdp"] is not None for review in reviews)
    result = track_record(reviews, others_on_advance=on_advance) | {"failed": failed, "without_estimate": lacking}
    return result | {"paragraph": range_paragraph(result), "notes": range_notes(result)}


def track_record(reviews: Sequence[Review], *, others_on_advance: bool = False) -> dict[str, Any]:
    """The statistics of some quarters' reviews, which are in order and all against one estimate."""
    names, kinds = list(load_catalog().components), {review["data"] for review in reviews}
    misses = pd.DataFrame({name: [review["components"][name]["miss"] for review in reviews] for name in names})
    misses = misses.assign(gdp=[review["gdp"]["miss"] for review in reviews]).astype(float)
    shares = decompose(misses)["combined"] / (misses.dropna()["gdp"] ** 2).mean()
    components = {name: habit | {"share": _number(shares[name])} for name, habit in _habits(misses[names]).items()}
    titles = {name: figure["title"] for review in reviews for name, figure in review["outlook"].items()}
    outlook = pd.DataFrame([{name: figure["miss"] for name, figure in review["outlook"].items()} for review in reviews])
    forecasters = dict.fromkeys(name for review in reviews for name in review["others"])
    return {
        "from": reviews[0]["quarter"],
        "to": reviews[-1]["quarter"],
        "against": reviews[0]["against"],
        "data": "pseudo-real-time" if "pseudo-real-time" in kinds else min(kinds),
        "caveats": list(dict.fromkeys(caveat for review in reviews for caveat in review["caveats"])),
        "gdp": _bias(misses["gdp"]),
        "components": components,
        "outlook": {name: {"title": titles[name], **habit} for name, habit in _habits(outlook.astype(float)).items()},
        "others": {name: _against_ours(name, reviews, others_on_advance) for name in forecasters},
        "others_against": ADVANCE if others_on_advance else reviews[0]["against"],
        "quarters": list(reviews),
    }


def sign_flip_p_value(values: np.ndarray) -> float:
    """How often random signs give a mean as far from zero (Fisher's randomization test).

    It is exact at any sample size if the values are independent and symmetric, and one wild value cannot decide it.
    """
    if values.size < 2:
        return 1.0
    test = permutation_test((values,), np.mean, permutation_type="samples", n_resamples=_RESAMPLES, random_state=0)
    return float(test.pvalue)


def _habits(misses: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Among 13 columns, one would look biased by luck about half the time. Holm's correction allows for that."""
    biases = {name: _bias(misses[name]) for name in misses}
    corrected = multipletests([bias["p_value"] for bias in biases.values()], method="holm")[1].tolist()
    return {
        name: bias | {"corrected_p_value": p_value, "habitual": p_value < SIGNIFICANCE}
        for (name, bias), p_value in zip(biases.items(), corrected, strict=True)
    }


def _bias(misses: pd.Series) -> dict[str, Any]:
    known = misses.dropna()
    return {
        "quarters": len(known),
        "mean_miss": _number(known.mean()),
        "rmse": _rmse(known),
        "too_high": int((known > 0).sum()),
        "p_value": sign_flip_p_value(known.to_numpy()),
    }


def _against_ours(name: str, reviews: Sequence[Review], on_advance: bool) -> dict[str, Any]:
    """Another forecast's record on the quarters that it has. The house view has those in which a view applied."""
    shared = [review for review in reviews if name in review["others"]]
    title = shared[0]["others"][name]["title"]
    shared = [review for review in shared if "views" not in review["others"][name] or _applied(review["others"][name])]
    forecasts = [review["others"][name] for review in shared]
    actual = [review["advance_gdp"] if on_advance else review["gdp"]["actual"] for review in shared]
    ours = pd.Series([review["gdp"]["nowcast"] for review in shared], dtype=float) - actual
    theirs = pd.Series([forecast["gdp"]["nowcast"] for forecast in forecasts], dtype=float) - actual
    in_hindsight = sum(any(view["in_hindsight"] for view in _applied(forecast)) for forecast in forecasts)
    return {
        "title": title,
        "quarters": len(shared),
        "rmse": _rmse(theirs),
        "our_rmse": _rmse(ours),
        "closer": int((theirs.abs() < ours.abs()).sum()),
        "in_hindsight": in_hindsight,
        "p_value": None if in_hindsight else sign_flip_p_value((theirs**2 - ours**2).to_numpy()),
    }


def _applied(forecast: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    return [view for view in forecast.get("views", ()) if view["status"] == "applied"]


def _rmse(misses: pd.Series) -> float | None:
    return _number((misses**2).mean() ** 0.5)


def _number(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
