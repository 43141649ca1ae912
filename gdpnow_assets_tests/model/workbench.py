"""Running a few of the model's steps on a vintage that a test has tampered with."""

import dataclasses
import functools
from datetime import timedelta

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.model.graph import Memory
from gdpnow_assets.model.wiring import keys, model_graph

_BLAS = ThreadpoolController()


@functools.cache
def _memory(wanted):
    return Memory(model_graph().subgraph(wanted))


def run(vintage, *wanted, spec=None):
    """The values of the wanted steps and of all they depend on, by the model in force on the day `spec`."""
    given = dict.fromkeys(model_graph().given) | {keys.SPEC: load_catalog().spec(spec)}
    for name, group in [(keys.raw, vintage.series), (keys.earlier, vintage.earlier), (keys.due, vintage.due)]:
        given |= {name(key): value for key, value in group.items()}
    with _BLAS.limit(limits=1):
        return _memory(wanted).evaluate(given)


def result(vintage, key, spec=None):
    return run(vintage, key, spec=spec)[key]


def rerun(values, key, changes):
    """One step again, with some of its inputs replaced and nothing else allowed to respond."""
    return model_graph().steps[key].run(values | changes)


def eve(history, release, period):
    """The vintage of the day before a release gives a period."""
    return history.as_of(history.calendar.day_of(release, period) - timedelta(days=1))


def raw(vintage, series_id, frequency="M"):
    return vintage.series[SeriesKey(series_id, frequency)].values


def edited(vintage, frequency="M", **series):
    """The vintage with other values for some series."""
    changes = {SeriesKey(name, frequency): values for name, values in series.items()}
    changes = {key: dataclasses.replace(vintage.series[key], values=values) for key, values in changes.items()}
    return dataclasses.replace(vintage, series={**vintage.series, **changes})


def without(vintage, *series_ids, frequency="M"):
    return edited(vintage, frequency, **dict.fromkeys(series_ids, TimeSeries(frequency)))


def shortened(vintage, *series_ids):
    """The vintage without the newest month of some series."""
    return edited(vintage, **{name: raw(vintage, name).before(raw(vintage, name).stop - 1) for name in series_ids})


def bumped(series, period, multiple, lasting=False):
    """The series with one period multiplied, and with `lasting` all later ones too."""
    values, position = series.values.copy(), pd.Period(period, series.frequency).ordinal - series.start
    values[position : None if lasting else position + 1] *= multiple
    return series.with_values(values)


def month(text):
    return pd.Period(text, "M").ordinal


def quarter(text):
    return pd.Period(text, "Q").ordinal


def rmse(errors):
    return float(np.sqrt(np.mean(np.square(errors))))
