"""What the measurements of speed share: clocks, commands run from start to exit, the peers, and rows of results."""

import functools
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from harness import Bench, table

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.econometrics.memoize import forget_estimates
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.runtime.home import CACHE_VARIABLE, HOME_VARIABLE, Home

DATA = ("monthly", "nipa-2017")
VINTAGE = date(2017, 7, 27)
PEERS_FROM = "1985-01"
GDPNOW = [sys.executable, "-c", "from gdpnow_assets.cli import main; main()"]
# A process's peak memory starts at its parent's, so a small one starts the command and reports on it.
METER = [
    sys.executable,
    "-c",
    "import resource, subprocess, sys; status = subprocess.call(sys.argv[1:]); "
    "used = resource.getrusage(resource.RUSAGE_CHILDREN); "
    "print(used.ru_utime + used.ru_stime, used.ru_maxrss, file=sys.stderr); sys.exit(status)",
]
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
MEGABYTE = 1e6

Clock = Callable[[], float]
# For work on one thread with no disk in it, which other programs then disturb less.
CPU = time.process_time


class Row(NamedTuple):
    work: str
    measured: str
    result: str
    target: str
    met: bool | None


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: float
    printed: dict[str, Any]


def show(*rows: Row) -> None:
    verdicts = {True: "yes", False: "**no**", None: ""}
    table(
        ["Work", "Measured", "Result", "Target", "Met"], [(*row[:4], verdicts[row.met]) for row in rows], text_columns=5
    )


def timed(work: Callable[[], Any], clock: Clock = time.perf_counter) -> tuple[float, Any]:
    start = clock()
    result = work()
    return clock() - start, result


def afresh(work: Callable[[], Any]) -> Callable[[], Any]:
    """With none of the estimates that the process remembers from the last time."""

    def run() -> Any:
        forget_estimates()
        return work()

    return run


def median_seconds(work: Callable[[], Any], repeats: int, clock: Clock = time.perf_counter) -> float:
    """After one run that is not counted."""
    return statistics.median([timed(work, clock)[0] for _ in range(repeats + 1)][1:])


def command(home: Home, *arguments: str) -> Run:
    """From its start to its exit."""
    line = [*METER, *GDPNOW, *arguments, "--json"]
    environment = os.environ | {HOME_VARIABLE: str(home.root), CACHE_VARIABLE: str(home.cache)}
    seconds, run = timed(lambda: subprocess.run(line, env=environment, capture_output=True, text=True, check=False))
    if run.returncode:
        raise GdpnowError(f"gdpnow {' '.join(arguments)} failed: {run.stderr[-500:]}")
    cpu_seconds, peak = map(float, run.stderr.split()[-2:])
    return Run(seconds, cpu_seconds, peak * (1 if sys.platform == "darwin" else 1024), json.loads(run.stdout))


@functools.cache
def peer_fit(bench: Bench, name: str, python: str) -> tuple[float | None, str]:
    """The CPU seconds of one fit to our factor's panel and GDP, and what was fitted; or why it did not run."""
    values = Model().run(bench.store(*DATA).history().as_of(VINTAGE)).values
    series = [one.to_pandas() for one in values[keys.FACTOR_PANEL].series.values()]
    gdp = values[keys.ACCOUNTS].real_gdp.growth().to_pandas()
    columns = {f"series_{position}": one for position, one in enumerate(series)}
    panel = pd.DataFrame(columns | {"gdp": gdp.set_axis(gdp.index.asfreq("M", "end"))})
    panel.loc[PEERS_FROM:].to_csv(path := bench.scratch / "panel.csv")
    line = [python, Path(__file__).with_name("peers.py"), name, path, str(load_catalog().spec().factor_lags)]
    peer = subprocess.run(line, env=os.environ | ONE_THREAD, capture_output=True, text=True, check=False)
    if peer.returncode:
        return None, f"did not run: {peer.stderr.splitlines()[-1]}"
    version, seconds = peer.stdout.split()[-2:]
    return float(seconds), f"version {version} takes {float(seconds):.2f} s on {len(series)} series"


def against_peer(bench: Bench, work: str, ours: float, name: str, python: str, fraction: int) -> Row:
    theirs, note = peer_fit(bench, name, python)
    work, target = f"{work}, against a fit by {name}", f"at most 1/{fraction}"
    if theirs is None:
        return Row(work, note, "", target, None)
    return Row(work, f"{ours:.3f} s; {note}", f"1/{theirs / ours:.1f}", target, ours <= theirs / fraction)
