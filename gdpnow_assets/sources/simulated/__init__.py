"""A seeded economy with every series of the catalog, exact accounting, revisions and a ragged edge.

The TOML files in `sectors` define each series by a formula, `sectors/__init__.py` says how to read them, and
`publication` puts the results on the release calendar.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from gdpnow_assets.catalog import standard_catalog
from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.simulated.estimates import FINAL, LAST_YEAR, published
from gdpnow_assets.sources.simulated.inventories import Holdings
from gdpnow_assets.sources.simulated.publication import FIRST_VINTAGE, growth_estimates, publish
from gdpnow_assets.sources.simulated.sectors import Sectors

__all__ = ["FIRST_VINTAGE", "LAST_DAY", "LAST_YEAR", "Economy", "simulate"]

# The eve of the advance estimate of 2026Q3, two days after the advance trade report.
LAST_DAY = date(2026, 10, 29)


@dataclass(frozen=True, eq=False)
class Economy:
    """
    Attributes:
        delivery: Everything the agencies published. Their first vintage carries all earlier history.
        truth: Each series' final values, with the periods that are not published yet or never were.
        factor: The common factor.
        turnover: For each industry with book values, the shares bought 0, 1, ... months ago at each cost in turn.
    """

    delivery: Delivery
    truth: Mapping[SeriesKey, TimeSeries]
    factor: TimeSeries
    turnover: Mapping[str, tuple[float, ...]]


def simulate(seed: int = 0, through: date = LAST_DAY) -> Economy:
    """Simulate the economy of a seed. `through` is the last day of publication, and changes no random draw."""
    if seed < 0:
        raise InputError(f"the seed must not be negative, and is {seed}")
    if through < FIRST_VINTAGE or through.year > LAST_YEAR:
        raise InputError(f"the simulated economy is published from {FIRST_VINTAGE} through {LAST_YEAR}, not {through}")
    catalog = standard_catalog()
    sectors = Sectors(catalog, seed)
    estimates = growth_estimates(sectors.figures(SeriesKey(catalog.headline.real_gdp, "Q")))
    in_sectors = {key for key in catalog.series if key.series_id[0].isupper()} - {series.key for series in estimates}
    figures = {series: sectors.figures(key) for key, series in catalog.series.items() if key in in_sectors} | estimates
    return Economy(
        Delivery("simulated", publish(catalog, figures, through)),
        {series.key: published(series.frequency, values[FINAL]) for series, values in figures.items()},
        published("M", sectors.common.factor),
        {name: entry.turnover for name, entry in sectors.hidden.items() if isinstance(entry, Holdings)},
    )
