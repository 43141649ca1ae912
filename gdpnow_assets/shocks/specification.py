"""The samples, lags and series of the study of shocks."""

from dataclasses import dataclass

import pandas as pd

from gdpnow_assets.errors import InputError

# The code version of the study's assets. Raise it with any change that moves a figure.
STUDY_VERSION = "1"

PAPER_HORIZON = 9
MAX_HORIZON = 20
PANDEMIC_YEARS = (2020,)

# Fewer revisions than this cannot pin down a horizon's two responses and its measurement error.
MIN_REVISIONS = 20
MIN_LONG_RUN_CHANGES = 10
# The SPF asks about the long run once a year; a change over a longer gap is not used.
MAX_LONG_RUN_SPAN = 2
# The likelihood is called flat when its 95 percent interval covers this much of the share's range.
WIDE_INTERVAL = 0.5

# Tables 1 and 4. The CFNAI comes out late in the following month, so a survey knows it up to two months back.
RATIONALITY_HORIZONS = 5
THIRD_ESTIMATE_DAYS = 100
CFNAI_DELAY = 2
CFNAI_MONTHS = 4
CFNAI_THRESHOLD = -0.5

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
