"""How far the nowcast moves on the days of ISM's manufacturing report, without ISM's data, beside GDPNow.

python benchmarks/surveys.py DATA_FOLDER
"""

import argparse

import numpy as np
import pandas as pd
from harness import Bench, run_parts, table

from gdpnow_assets.model.nowcast import Model

SPANS = {
    "2014Q2 to 2023Q3, without 2020": ("2014Q2", "2023Q3"),
    "To 2019": ("2014Q2", "2019Q4"),
    "From 2021": ("2021Q1", "2023Q3"),
}


def published_moves(bench: Bench) -> pd.DataFrame:
    """Return GDPNow's move on each ISM day, with the day of its previous nowcast of the same quarter."""
    path = pd.read_csv(bench.data / "atlanta-fed/headline-2011-2025.csv", usecols=[0, 1, 2], parse_dates=[0, 1])
    path = path.set_axis(["day", "quarter", "gdp"], axis=1).sort_values("day")
    path["quarter"] = path["quarter"].dt.to_period("Q")
    path["previous_day"] = path.groupby("quarter")["day"].shift()
    path["theirs"] = path.groupby("quarter")["gdp"].diff()
    releases = pd.read_csv(bench.data / "release-dates.csv", parse_dates=["date"])
    on_ism_day = path["day"].isin(releases.query("release == 'ism_manufacturing'")["date"])
    in_span = path["quarter"].between(pd.Period("2014Q2"), pd.Period("2023Q3")) & (path["quarter"].dt.year != 2020)
    return path[on_ism_day & in_span].dropna()


def moves(bench: Bench) -> None:
    history, model = bench.store("monthly", "nipa-2024", "release-dates.csv").history(), Model()

    def nowcast(day: pd.Timestamp, quarter: pd.Period) -> float:
        return model.run(history.as_of(day.date()), quarter).growth.gdp

    days = published_moves(bench)
    days["ours"] = [
        -nowcast(row.previous_day, row.quarter) + nowcast(row.day, row.quarter) for row in days.itertuples()
    ]
    rows = []
    for name, (first, last) in SPANS.items():
        span = days[days["quarter"].between(pd.Period(first), pd.Period(last))]
        ours, theirs, difference = (
            float(np.sqrt((move**2).mean())) for move in (span["ours"], span["theirs"], span["ours"] - span["theirs"])
        )
        rows.append((name, len(span), ours, theirs, ours / theirs, difference))
    table(["ISM days", "Days", "Our RMS move", "GDPNow's", "Ratio", "RMS difference"], rows)


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), {"moves": moves})
