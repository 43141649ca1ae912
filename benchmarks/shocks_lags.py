"""How the Campbell-Krane rival's split of a revision depends on its lags, on the sample of Krane (2006).

python benchmarks/shocks_lags.py DATA_FOLDER
"""

import argparse

import pandas as pd
from harness import Bench, run_parts, table

from gdpnow_assets.shocks import stored_economy
from gdpnow_assets.shocks.rivals.fitting import RivalSample, fit_campbell_krane
from gdpnow_assets.shocks.specification import CAMPBELL_KRANE_MAX_LAGS

PAPERS_SAMPLE = RivalSample(pd.Period("2005Q4"))


def lags(bench: Bench) -> None:
    economy, rows = stored_economy(bench.store("monthly", "nipa-2017")), []
    for count in (None, *range(1, CAMPBELL_KRANE_MAX_LAGS + 1)):
        model = fit_campbell_krane(economy, PAPERS_SAMPLE, count)
        rows.append((count or "By BIC", *model.deviations().values()))
    table(["Lags", "Total", "Transitory", "Permanent"], rows)


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), {"lags": lags})
