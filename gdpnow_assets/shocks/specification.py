"""The samples, lags and series of the study of shocks."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from gdpnow_assets.errors import InputError

# The code version of the study's assets. Raise it with any change that moves a figure.
STUDY_VERSION = "2"

PAPER_HORIZON = 9
MAX_HORIZON = 20
PANDEMIC_YEARS = (2020,)

# Fewer revisions than this cannot pin down a horizon's two responses and its measurement error.
MIN_REVISIONS = 20
MIN_LONG_RUN_CHANGES = 10
MIN_SERIAL_PAIRS = 10
# The SPF asks about the long run once a year; a change over a longer gap is not used.
MAX_LONG_RUN_SPAN = 2
# The likelihood is called flat when its 95 percent interval covers this much of the share's range.
WIDE_INTERVAL = 0.5
# Another treatment of the data draws a warning when it moves the permanent share by this much.
SENSITIVE_SHARE = 0.05

# A survey that is dated only by its month is taken to be of this day. Blue Chip is published on the 10th, and the
# SPF's deadline likewise falls between the advance and second estimates of GDP, unless a shutdown delayed it.
SURVEY_DAY = 10
DELAYED_SPF_DEADLINES = {pd.Period("1996Q1"): date(1996, 3, 2), pd.Period("2019Q1"): date(2019, 3, 12)}

# Section 4.3: the stock market crash, the onsets of the recessions "in late 1990 and early 2001", and September 11.
EVENT_DAYS = (date(1987, 10, 19), date(1990, 8, 1), date(2001, 1, 1), date(2001, 9, 11))

# The NBER's peaks and troughs, for the shading in the figures.
RECESSIONS = tuple(
    (pd.Period(peak), pd.Period(trough))
    for peak, trough in (
        ("1969-12", "1970-11"),
        ("1973-11", "1975-03"),
        ("1980-01", "1980-07"),
        ("1981-07", "1982-11"),
        ("1990-07", "1991-03"),
        ("2001-03", "2001-11"),
        ("2007-12", "2009-06"),
        ("2020-02", "2020-04"),
    )
)

# Tables 1 and 4. The CFNAI comes out late in the following month, so a survey knows it up to two months back.
RATIONALITY_HORIZONS = 5
ADVANCE_ESTIMATE_DAYS = 30
THIRD_ESTIMATE_DAYS = 100
CFNAI_DELAY = 2
CFNAI_MONTHS = 4
CFNAI_THRESHOLD = -0.5

# Footnote 14: what is tested against its own lag.
SERIAL_TITLES = {"transitory": "transitory shock", "permanent": "permanent shock", "revision_0": "current revision"}

# Appendix 3.
EXTREME_GROUP_SIZE = 10
MIN_EXTREME_REVISIONS = 10

# The rivals: section 5.2 and footnotes 18 and 22.
RIVALS_START = pd.Period("1967Q1")
GROWTH_BREAKS = (pd.Period("1974Q1"), pd.Period("1996Q1"))
MIN_REGIME_QUARTERS = 8
MIN_RIVAL_QUARTERS = 60
BEVERIDGE_NELSON_LAGS = 2
CYCLE_LAGS = 2
BLANCHARD_QUAH_LAGS = 3
CAMPBELL_KRANE_START = pd.Period("1984Q1")
CAMPBELL_KRANE_MAX_LAGS = 4
TREND_QUARTERS = 40
MODEL_TITLES = {
    "survey": "The survey",
    "beveridge_nelson": "Beveridge-Nelson",
    "unobserved_components": "Unobserved components",
    "blanchard_quah": "Blanchard-Quah",
    "campbell_krane": "Campbell-Krane",
}

# Each variable's BEA codes and FRED ids. Of those present the longest is used; months are averaged to quarters.
SERIES: dict[str, tuple[str, ...]] = {
    "gdp": ("A191RX", "GDPC1", "A191RA"),
    "unemployment": ("UNRATE",),
    "cfnai": ("CFNAI",),
    "federal_funds": ("FEDFUNDS",),
    "pce_prices": ("DPCERG", "PCEPI"),
    "core_pce_prices": ("DPCCRG", "PCEPILFE"),
    "gdp_nominal": ("A191RC", "GDP"),
    "government": ("B822RA", "A822RA"),
    "government_nominal": ("A822RC",),
    "nondurables": ("DNDGRA",),
    "nondurables_nominal": ("DNDGRC",),
    "services": ("DSERRA",),
    "services_nominal": ("DSERRC",),
    "housing": ("DHUTRA",),
    "housing_nominal": ("DHUTRC",),
    "durables": ("DDURRA",),
    "durables_nominal": ("DDURRC",),
    "residential": ("A011RA",),
    "residential_nominal": ("A011RC",),
}
# The titles of the variables whose names do not serve as one.
VARIABLE_TITLES = {
    "gdp": "real GDP",
    "gdp_nominal": "nominal GDP",
    "federal_funds": "the federal funds rate",
    "pce_prices": "PCE prices",
    "core_pce_prices": "core PCE prices",
}


@dataclass(frozen=True)
class Options:
    """The settings of a study.

    Attributes:
        first_year: The year of the first surveys used. Default: the first with a long-run forecast.
        last_year: The year of the last surveys used, which also ends the rivals' sample.
        excluded_years: Years whose surveys and data are left out.
        horizon: J, the half-year by which a transitory shock is gone. Default: the furthest that the panel
            supports, up to the paper's.
        replications: The number of bootstrap samples.
    """

    first_year: int | None = None
    last_year: int | None = None
    excluded_years: tuple[int, ...] = PANDEMIC_YEARS
    horizon: int | None = None
    replications: int = 500
    seed: int = 0

    def __post_init__(self) -> None:
        if self.first_year is not None and self.last_year is not None and self.first_year > self.last_year:
            raise InputError(f"the first year, {self.first_year}, is after the last, {self.last_year}")
        if self.horizon is not None and not 1 <= self.horizon <= MAX_HORIZON:
            raise InputError(f"the horizon must be from 1 to {MAX_HORIZON} half-years, not {self.horizon}")
        if self.replications < 20:
            raise InputError(f"a standard error needs at least 20 replications, not {self.replications}")
        if self.seed < 0:
            raise InputError(f"the seed must not be negative, and is {self.seed}")
