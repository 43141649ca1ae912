"""A backtest's work for other processes. Workers only compute; the caller alone writes."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import cached_property

from gdpnow_assets.datatypes.parsing import SpecChoice
from gdpnow_assets.evaluation.forecaster import Batch, Forecaster
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.runtime.processes import cores_for, spread
from gdpnow_assets.store.history import History

# Consecutive days share most of their steps and of X-13's answers. Vintages of different months share none.
_DAYS_WORTH_A_PROCESS, _MONTHS_WORTH_A_PROCESS = 40, 10


@dataclass(frozen=True)
class Job:
    """The data and options that each worker receives once."""

    history: History
    spec: SpecChoice
    models: Sequence[str]

    @cached_property
    def forecaster(self) -> Forecaster:
        return Forecaster(self.history, self.spec, self.models)

    def __call__(self, origins: Sequence[ForecastOrigin]) -> Batch:
        return self.forecaster.run(origins)


def run_locally(job: Job, origins: Sequence[ForecastOrigin], workers: int | None) -> Generator[Batch]:
    """Yield batches as they finish. Without `workers`, the number of processes follows from the amount of work."""
    months = {origin.vintage.replace(day=1) for origin in origins}
    useful = max(cores_for(len(origins), _DAYS_WORTH_A_PROCESS), cores_for(len(months), _MONTHS_WORTH_A_PROCESS))
    return spread(job, origins, workers or useful)
