"""The review of one quarter. The nowcast of the eve is computed anew, so no stored result can enter it."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gdpnow_assets.catalog.bands import load_bands
from gdpnow_assets.datatypes.parsing import FIRST_VINTAGE, parse_day, parse_quarter, parse_spec
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.evaluation.bands import Bands, Distribution
from gdpnow_assets.evaluation.estimates import gdp_estimates
from gdpnow_assets.evaluation.forecaster import ESTIMATION_ERRORS
from gdpnow_assets.evaluation.outcomes import published_growth
from gdpnow_assets.evaluation.outlook_outcomes import first_prints
from gdpnow_assets.evaluation.published import read_published
from gdpnow_assets.explaining.paragraph import model_caveats
from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
from gdpnow_assets.operations.nowcasting import NowcastRunner, summarize, vintage_or_default
from gdpnow_assets.review.actuals import Actual, eve_of, read_actuals
from gdpnow_assets.review.misses import compare_ours
from gdpnow_assets.review.others import published_forecasts, second_opinions
from gdpnow_assets.review.outlook import NEXT_QUARTER, compare_outlook
from gdpnow_assets.review.typical_misses import TypicalMisses
from gdpnow_assets.review.wording import quarter_notes, quarter_paragraph
from gdpnow_assets.store import Store

Progress = Callable[[str], None]


class Reviewer:
    """Reviews quarters on one reading of the store.

    Args:
        against: The `advance`, `second`, `third` or `latest` estimate. `read_actuals` has the default.
        spec: The model as it stood on a day, or `vintage` for the eve's own. Default: today's.
        known_by: Use only the estimates that BEA had published by this day.
    """

    def __init__(
        self,
        store: Store,
        *,
        against: str | None = None,
        spec: str | date | None = None,
        known_by: date | None = None,
        progress: Progress = lambda text: None,
    ) -> None:
        parse_spec(spec)  # so that a wrong one is refused at once, and not for each quarter
        self.store, self.history, self.progress = store, store.history(), progress
        self.against, self._spec, self._known_by = against, spec, known_by
        self._runner, self._bands = NowcastRunner(self.history), Bands(store, self.history, progress)
        self._typical = TypicalMisses(store, self.history)
        self._summaries: dict[pd.Period, dict[str, Any]] = {}

    @cached_property
    def newest_quarter(self) -> pd.Period:
        """The last quarter that the store's accounts have."""
        growth = published_growth(self.history, self._known_by or vintage_or_default(self.store, None))
        if not growth:
            raise MissingDataError(f"the store has no real GDP to review a nowcast against. {HOW_TO_GET_DATA}")
        return growth.last

    def actuals(self, first: pd.Period, last: pd.Period) -> list[Actual]:
        """BEA's figures for those of the quarters that have any."""
        if first.year < FIRST_VINTAGE.year:
            raise InputError(f"vintages start in {FIRST_VINTAGE.year}, so {first} cannot be reviewed")
        if first > self.newest_quarter:
            raise MissingDataError(
                f"the store has no estimate of GDP for {first}: its accounts end in {self.newest_quarter}. "
                "Once BEA has published one, `gdpnow fetch` gets it."
            )
        quarters = list(pd.period_range(first, min(last, self.newest_quarter)).astype(str))
        if not (actuals := read_actuals(self.store, self.history, quarters, self.against, self._known_by)):
            raise MissingDataError(f"the store has no growth of real GDP for {first if first == last else 'them'}")
        return actuals

    def review(self, quarter: str | pd.Period | None = None) -> dict[str, Any]:
        """The JSON of `gdpnow review`, by default of the newest quarter."""
        target = self.newest_quarter if quarter is None else parse_quarter(quarter)
        [actual] = self.actuals(target, target)
        self.progress(f"Nowcasting {target} and the quarters before it, each on its eve...")
        return self.review_against(actual)

    def review_against(self, actual: Actual) -> dict[str, Any]:
        nowcast = self._runner.run(actual.eve, actual.quarter, self._spec)
        summary = summarize(nowcast)
        review = {
            **{key: summary[key] for key in ("quarter", "vintage", "spec", "data", "real_time_share")},
            "against": actual.against,
            "published_on": actual.published_on and actual.published_on.isoformat(),
            **compare_ours(summary, actual),
            "remainder": actual.remainder,
            "advance_gdp": actual.advance_gdp,
            "health": {key: summary["health"][key] for key in ("grade", "reason")},
            "caveats": model_caveats(summary),
            "others": second_opinions(summary, actual) | published_forecasts(self._published, summary, actual),
        }
        gdp = self._bands.around("gdp", summary["gdp"], actual.eve, actual.quarter, nowcast.spec)
        review["gdp"] |= _how_unusual(review["gdp"]["miss"], gdp)
        distributions, past_quarters = self._typical.of_components(nowcast, actual.against)
        for name, distribution in distributions.items():
            review["components"][name] |= _how_unusual(review["components"][name]["miss"], distribution)
        review |= {"bands_note": gdp.note, "past_quarters": past_quarters}
        review["outlook"] = self._outlook(summary, nowcast.spec)
        return review | {"paragraph": quarter_paragraph(review), "notes": quarter_notes(review)}

    def _outlook(self, summary: dict[str, Any], spec: date) -> dict[str, Any]:
        quarter = pd.Period(summary["quarter"], "Q")
        self._summaries[quarter] = summary
        outlook = compare_outlook(
            summary, self._summary_of(quarter - 1), self._first_prints, self._known_by or date.max
        )
        for name, figure in outlook.items():
            figure |= {"typical_miss": None, "chance": None}
            if (
                figure["miss"] is not None
                and (measure := "gdp" if name == NEXT_QUARTER else name) in load_bands().measures
            ):
                bands = self._bands.around(measure, figure["nowcast"], parse_day(figure["vintage"]), quarter, spec)
                figure |= _how_unusual(figure["miss"], bands)
        return outlook

    def _summary_of(self, quarter: pd.Period) -> dict[str, Any] | None:
        """An earlier quarter's nowcast of the eve; None if the model cannot run on that day."""
        if quarter not in self._summaries:
            with suppress(*ESTIMATION_ERRORS):
                eve = eve_of(self.history, str(quarter), gdp_estimates(self.store, self.history.calendar))
                self._summaries[quarter] = self._runner.run(eve, quarter, self._spec).summary()
        return self._summaries.get(quarter)

    @cached_property
    def _first_prints(self) -> dict[str, pd.DataFrame]:
        return first_prints(self.store, self.history)

    @cached_property
    def _published(self) -> pd.DataFrame:
        return read_published(self.store)


def _how_unusual(miss: float | None, distribution: Distribution) -> dict[str, float | None]:
    """The root mean square miss that was expected on the eve, and the chance of one at least as large either way."""
    chance = None if miss is None else 2 * Distribution(abs(miss), distribution.scale).chance_below_zero
    return {"typical_miss": float(np.sqrt(distribution.variance)), "chance": chance}
