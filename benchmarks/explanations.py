"""The figures of docs/explaining.md: whether the figures that a release lists account for its impact.

python benchmarks/explanations.py DATA_FOLDER
"""

import argparse
import sys
from itertools import product
from pathlib import Path

import pandas as pd
from harness import Bench, paragraph, run_parts, table

from gdpnow_assets.evaluation.plan import advance_day

sys.path.insert(0, str(Path(__file__).parents[1]))
from gdpnow_assets_tests.explaining.accounting import LARGE_MOVE, large_moves

QUARTERS = {"2017Q2": "nipa-2017", "2023Q3": "nipa-2026"}
DATA = {"revised copies": [], "some true vintages": ["vintages/headline-series.parquet", "vintages/fred-md.parquet"]}


def accounting(bench: Bench) -> None:
    rows, misses = [], []
    for (data, files), (name, accounts) in product(DATA.items(), QUARTERS.items()):
        history, quarter = bench.store("monthly", accounts, "release-dates.csv", *files).history(), pd.Period(name, "Q")
        first, last = (advance_day(history.calendar, end) - pd.Timedelta(days=1) for end in (quarter - 1, quarter))
        moves = list(large_moves(history, first, last))
        shares = pd.DataFrame([move[1:] for move in moves], columns=["listed", "alone", "first_three"])
        accounted = (shares > 0.5).sum()
        ranges = [f"{accounted[way]} ({shares[way].min():.2f} to {shares[way].max():.2f})" for way in shares]
        rows.append((name, data, len(moves), *ranges))
        misses += [(news.day, news.title, news.impact, *found) for news, *found in moves if min(found) <= 0.5]
    paragraph("The releases whose figures give the sign and over half of the impact, and the range of that share.")
    ways = ["Listed effects", "Listed series alone", "First three alone"]
    table(["Quarter", "Pseudo-real-time, on", f"Moves of {LARGE_MOVE} or more", *ways], rows, text_columns=2)
    if misses:
        table(["Day", "Release", "Impact", *ways], misses, text_columns=2)


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), {"accounting": accounting})
