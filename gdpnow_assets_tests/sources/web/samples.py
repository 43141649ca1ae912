"""Small series with known values."""

import numpy as np
import pandas as pd

from gdpnow_assets.sources.web import series_of
from gdpnow_assets.sources.web.settings import IDS

_STEPS = {"W": "W-SAT", "M": "MS", "Q": "QS"}


def series(series_id, first="2010-01", last="2024-04", *, frequency="M", level=1000.0, known_on=None):
    """Rises by a quarter each period from `level`."""
    periods = pd.date_range(first, last, freq=_STEPS[frequency])
    return pd.DataFrame(
        {
            "series_id": series_id,
            "frequency": frequency,
            "period": periods,
            "known_on": pd.Timestamp(known_on),
            "value": level + np.arange(len(periods)) / 4,
        }
    )


def whole_source(source, first="2021-01", last="2024-04"):
    """Each of a source's series, at a level of its own."""
    wanted = pd.DataFrame([one.key for one in series_of(source)]).reset_index(names="number")
    shapes = pd.concat(series("", first, last, frequency=frequency) for frequency in _STEPS).drop(columns="series_id")
    rows = wanted.merge(shapes, on="frequency")
    return rows.assign(value=rows["value"] + 1000 * rows["number"]).drop(columns="number")


def atlanta_fed(quarter, known_on, gdp=2.4, **contributions):
    """FRED's rows for one nowcast. Contributions that are not named share the rest of `gdp` equally."""
    others = [measure for measure in IDS.atlanta_fed if measure.partition(".")[2] not in ("", *contributions)]
    figures = {"gdp": gdp} | {f"contribution.{name}": value for name, value in contributions.items()}
    figures |= {measure: (gdp - sum(contributions.values())) / len(others) for measure in others}
    rows = pd.DataFrame({"series_id": [IDS.atlanta_fed[measure] for measure in figures], "value": figures.values()})
    return rows.assign(frequency="Q", period=pd.Period(quarter).start_time, known_on=pd.Timestamp(known_on))


def values(rows):
    return dict(zip(rows["period"].dt.date, rows["value"], strict=True))
