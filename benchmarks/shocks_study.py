"""Bias, convergence and interval coverage of the revision model, on panels simulated from Krane's estimates.

OMP_NUM_THREADS=1 python benchmarks/shocks_study.py [--panels 200] [--replications 100] [--seed 2006]
"""

import argparse

import numpy as np
import pandas as pd

from gdpnow_assets.shocks.estimation import SCALARS, estimate_model, fit_model
from gdpnow_assets.shocks.model import responses, simulate
from gdpnow_assets.shocks.published import SAMPLE_SIZE, blue_chip_parameters

TRUTH = blue_chip_parameters()
RESPONSES = ("transitory_level", "permanent_level", "scaled_transitory", "scaled_permanent")
HORIZONS = (1, 4)


def convergence(panels: int, rng: np.random.Generator) -> pd.DataFrame:
    """Errors as the sample grows fourfold at each step, which should halve them."""
    rows = {}
    for size in SAMPLE_SIZE * 4 ** np.arange(4):
        fits = [fit_model(simulate(TRUTH, size, rng)[0]) for _ in range(panels)]
        errors = pd.DataFrame(
            {
                "share": [fit.permanent_share - TRUTH.permanent_share for fit in fits],
                "rho": [np.abs(fit.transitory - TRUTH.transitory).max() for fit in fits],
                "theta": [np.abs(fit.permanent - TRUTH.permanent).max() for fit in fits],
            }
        )
        rows[size] = {
            "share bias": errors["share"].mean(),
            "share rmse": np.sqrt((errors["share"] ** 2).mean()),
            "median worst rho error": errors["rho"].median(),
            "median worst theta error": errors["theta"].median(),
        }
    return pd.DataFrame(rows).T.rename_axis("half-years")


def coverage(panels: int, replications: int, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.Series]:
    """At the paper's sample size: each estimate's bias and how often its intervals hold the truth."""
    paths = [(name, horizon) for name in RESPONSES for horizon in HORIZONS]
    names = [*SCALARS, *(f"{name} {horizon}" for name, horizon in paths)]
    values = [getattr(TRUTH, name) for name in SCALARS] + [responses(TRUTH)[name][k] for name, k in paths]
    truth = pd.Series(values, names)

    tables, profiles = [], []
    for seed in range(panels):
        estimate = estimate_model(simulate(TRUTH, SAMPLE_SIZE, rng)[0], replications, seed)
        table = pd.concat([estimate.scalars, estimate.responses.loc[paths]]).set_axis(names)
        table["error"] = table["estimate"] - truth
        table["percentile"] = truth.between(table["low"], table["high"])
        table["normal"] = table["error"].abs() <= 1.96 * table["standard_error"]
        tables.append(table)
        low, high = estimate.likelihood_interval
        profiles.append(
            {
                "likelihood interval covers the share": low <= TRUTH.permanent_share <= high,
                "likelihood called flat": estimate.is_flat,
                "bootstrap fits converged": estimate.replications / replications,
            }
        )

    by_name = pd.concat(tables).groupby(level=0, sort=False)
    summary = {
        "truth": truth,
        "mean bias": by_name["error"].mean(),
        "median bias": by_name["error"].median(),
        "spread": by_name["error"].std(),
        "median s.e.": by_name["standard_error"].median(),
        "percentile cover": by_name["percentile"].mean(),
        "1.96 s.e. cover": by_name["normal"].mean(),
    }
    return pd.DataFrame(summary), pd.DataFrame(profiles).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panels", type=int, default=200)
    parser.add_argument("--replications", type=int, default=100)
    parser.add_argument("--seed", type=int, default=2006)
    arguments = parser.parse_args()
    growing, fixed = np.random.default_rng(arguments.seed).spawn(2)

    panels = max(arguments.panels // 4, 1)
    print(f"Simulated: {panels} panels at each size")
    print(convergence(panels, growing).round(3).to_string(), flush=True)
    print(f"\nSimulated: {arguments.panels} panels of {SAMPLE_SIZE}, {arguments.replications} replications")
    for table in coverage(arguments.panels, arguments.replications, fixed):
        print(table.round(3).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
