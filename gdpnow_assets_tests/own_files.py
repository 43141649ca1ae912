"""A user's own catalog files and invented series."""

import numpy as np
import pandas as pd

from gdpnow_assets.runtime.home import Home

CARDS = """
[releases.card_data]
title = "Card spending (our bank)"
lag = 1
day = 5

[series.CARDS]
title = "Card spending"
release = "card_data"

[indicators.real_card_spending]
title = "Real card spending"
formula = "CARDS / cpi"

[regressors]
pce_services.other = ["real_card_spending"]
"""


def write_catalog(home: Home, text: str, name: str = "cards.toml") -> None:
    home.catalog.mkdir(parents=True, exist_ok=True)
    (home.catalog / name).write_text(text, encoding="utf-8")


def write_series(path, series_id, first_month, growth):
    """A CSV file of an index with these monthly log differences."""
    months = pd.period_range(first_month, periods=len(growth), freq="M")
    pd.DataFrame({"date": months.to_timestamp(), series_id: 100 * np.exp(np.cumsum(growth))}).to_csv(path, index=False)
    return path
