"""How the Campbell-Krane rival's split of a revision turns on its lags, on the sample of Krane (2006).

python benchmarks/shocks_lags.py DATA_FOLDER
"""

import argparse

import numpy as np
import pandas as pd
from harness import Bench, run_parts, table

from gdpnow_assets.shocks import stored_economy
from gdpnow_assets.shocks.rivals.fitting import Sample, fit_campbell_krane
from gdpnow_assets.shocks.rivals.impulses import half_year_loadings
from gdpnow_assets.shocks.specification import CAMPBELL_KRANE_MAX_LAGS

PARTS = ("total", "transitory", "permanent")
PAPERS_SAMPLE = Sample(pd.Period("2005Q4"))


def lags(bench: Bench) -> None:
    economy, rows = stored_economy(bench.store("monthly", "nipa-2017")), []
    for count in (None, *range(1, CAMPBELL_KRANE_MAX_LAGS + 1)):
        model = fit_campbell_krane(economy, PAPERS_SAMPLE, count)
        deviations = [np.linalg.norm(half_year_loadings(getattr(model, part), 0)) for part in PARTS]
        rows.append((count or "By BIC", *deviations))
    table(["Lags", *map(str.capitalize, PARTS)], rows)


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), {"lags": lags})
