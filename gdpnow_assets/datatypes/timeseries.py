"""A weekly, monthly or quarterly series, light enough to pass between hundreds of steps.

A vintage takes some ten thousand aligned operations. pandas spends a few hundred microseconds on each and
this class a few, which is the difference between a backtest of minutes and one of hours.
"""

import operator
from collections.abc import Callable, Sequence
from datetime import date
from typing import Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Frequency = Literal["W", "M", "Q"]

MONTHS_IN = {"M": 1, "Q": 3}
_PANDAS_FREQUENCY = {"W": "W-SAT", "M": "M", "Q": "Q"}
_SATURDAY_OF_WEEK_ZERO = 2  # in days since 1970
_EPOCH = date(1970, 1, 1).toordinal()


def day_number(day: date) -> int:
    """The number of days since 1970."""
    return day.toordinal() - _EPOCH


def day_numbers(days: np.ndarray) -> list[int]:
    return days.astype("datetime64[D]").astype(np.int64).tolist()


def ordinals_of(frequency: str, dates: np.ndarray) -> NDArray[np.int64]:
    """The ordinal of the period that contains each date."""
    if frequency == "W":
        return -((_SATURDAY_OF_WEEK_ZERO - dates.astype("datetime64[D]").astype(np.int64)) // 7)
    return dates.astype("datetime64[M]").astype(np.int64) // MONTHS_IN[frequency]


def dates_of(frequency: str, ordinals: np.ndarray) -> np.ndarray:
    """The date that labels each period: a month's or quarter's first day, or a week's closing Saturday."""
    if frequency == "W":
        return (7 * ordinals + _SATURDAY_OF_WEEK_ZERO).astype("datetime64[D]")
    return (ordinals * MONTHS_IN[frequency]).astype("datetime64[M]").astype("datetime64[D]")


class TimeSeries:
    """Immutable values on consecutive periods, with NaN for a hole and never at either end.

    Periods are held as pandas ordinals (counted from 1970), so a lag is by date and never by row.
    Arithmetic aligns on the periods both sides have; a result that is not finite is a hole.

    Attributes:
        start: The first period's ordinal.
        stop: One past the last period's ordinal.
    """

    __slots__ = ("_growth", "frequency", "start", "stop", "values")
    __array_ufunc__ = None  # numpy scalars defer to the operators below

    def __init__(self, frequency: Frequency, start: int = 0, values: ArrayLike = ()) -> None:
        array = np.asarray(values, dtype=np.float64)
        if np.count_nonzero(finite := np.isfinite(array)) < array.size:
            present = np.flatnonzero(finite)
            low, high = (present[0], present[-1] + 1) if present.size else (0, 0)
            start, array = start + low, np.where(finite, array, np.nan)[low:high]
        self.frequency = frequency
        self.values: Array = array
        self.start = int(start) if array.size else 0
        self.stop = self.start + array.size
        self._growth: TimeSeries | None = None

    @classmethod
    def from_ordinals(cls, frequency: Frequency, ordinals: NDArray[np.int64], values: Array) -> Self:
        if not ordinals.size:
            return cls(frequency)
        start = ordinals.min()
        dense = np.full(ordinals.max() - start + 1, np.nan)
        dense[ordinals - start] = values
        return cls(frequency, start, dense)

    def to_pandas(self) -> pd.Series:
        index = np.arange(self.start, self.stop)
        return pd.Series(self.values, pd.PeriodIndex.from_ordinals(index, freq=_PANDAS_FREQUENCY[self.frequency]))

    def by_date(self) -> pd.Series:
        """The values without holes, indexed by the dates of `dates_of`."""
        dates = dates_of(self.frequency, np.arange(self.start, self.stop))
        return pd.Series(self.values, pd.DatetimeIndex(dates)).dropna()

    def period(self, ordinal: int) -> pd.Period:
        return pd.Period(ordinal=ordinal, freq=_PANDAS_FREQUENCY[self.frequency])

    @property
    def first(self) -> pd.Period:
        return self.period(self.start)

    @property
    def last(self) -> pd.Period:
        return self.period(self.stop - 1)

    def at(self, ordinal: int) -> float:
        return float(self.values[ordinal - self.start]) if self.start <= ordinal < self.stop else np.nan

    def window(self, start: int, stop: int) -> Array:
        """A new array of the values on [start, stop), NaN where there is none."""
        out = np.full(max(stop - start, 0), np.nan)
        low, high = max(start, self.start), min(stop, self.stop)
        if low < high:
            out[low - start : high - start] = self.values[low - self.start : high - self.start]
        return out

    def take(self, ordinals: np.ndarray) -> Array:
        """The values of any array of periods, NaN where there is none."""
        return np.concatenate([[np.nan], self.values, [np.nan]]).take(ordinals + (1 - self.start), mode="clip")

    def held(self, stop: int) -> "TimeSeries":
        """The series with its last value repeated up to `stop`."""
        if stop <= self.stop or not self:
            return self
        return self.followed_by(np.full(stop - self.stop, self.values[-1]))

    def followed_by(self, values: ArrayLike) -> "TimeSeries":
        return self.with_values(np.concatenate([self.values, values]))

    def since(self, start: int) -> "TimeSeries":
        if start <= self.start:
            return self
        return TimeSeries(self.frequency, start, self.values[start - self.start :])

    def before(self, stop: int) -> "TimeSeries":
        if stop >= self.stop:
            return self
        return self.with_values(self.values[: max(stop - self.start, 0)])

    def with_values(self, values: ArrayLike) -> "TimeSeries":
        return TimeSeries(self.frequency, self.start, values)

    def lag(self, periods: int = 1) -> "TimeSeries":
        return TimeSeries(self.frequency, self.start + periods, self.values)

    def log(self) -> "TimeSeries":
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.with_values(np.log(self.values))

    def exp(self) -> "TimeSeries":
        return self.with_values(np.exp(self.values))

    def change(self) -> "TimeSeries":
        return TimeSeries(self.frequency, self.start + 1, self.values[1:] - self.values[:-1])

    def growth(self) -> "TimeSeries":
        """The log difference."""
        if self._growth is None:
            self._growth = self.log().change()
        return self._growth

    def by_quarter(self) -> tuple[int, Array]:
        """The first whole quarter, and a row of three months for it and each whole quarter after."""
        first = -(-self.start // 3)
        return first, self.window(3 * first, 3 * (self.stop // 3)).reshape(-1, 3)

    def quarterly_mean(self) -> "TimeSeries":
        first, months = self.by_quarter()
        return TimeSeries("Q", first, months.mean(axis=1))

    def quarter_end(self) -> "TimeSeries":
        first = self.start // 3
        return TimeSeries("Q", first, self.values[3 * first + 2 - self.start :: 3])

    def _combine(self, other: "TimeSeries | float", apply: Callable[..., Array]) -> "TimeSeries":
        with np.errstate(all="ignore"):
            if not isinstance(other, TimeSeries):
                return self.with_values(apply(self.values, other))
            if other.frequency != self.frequency and self and other:
                raise ValueError("cannot combine series of two frequencies")
            start, stop = max(self.start, other.start), min(self.stop, other.stop)
            if start >= stop:
                return TimeSeries(self.frequency)
            left = self.values[start - self.start : stop - self.start]
            right = other.values[start - other.start : stop - other.start]
            return TimeSeries(self.frequency, start, apply(left, right))

    def __add__(self, other: "TimeSeries | float") -> "TimeSeries":
        return self._combine(other, operator.add)

    def __sub__(self, other: "TimeSeries | float") -> "TimeSeries":
        return self._combine(other, operator.sub)

    def __mul__(self, other: "TimeSeries | float") -> "TimeSeries":
        return self._combine(other, operator.mul)

    def __truediv__(self, other: "TimeSeries | float") -> "TimeSeries":
        return self._combine(other, operator.truediv)

    def __rsub__(self, other: float) -> "TimeSeries":
        return self.with_values(other - self.values)

    def __neg__(self) -> "TimeSeries":
        return self.with_values(-self.values)

    def __abs__(self) -> "TimeSeries":
        return self.with_values(np.abs(self.values))

    __radd__ = __add__
    __rmul__ = __mul__

    def __len__(self) -> int:
        return self.values.size

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TimeSeries):
            return NotImplemented
        same_span = (self.frequency, self.start, self.stop) == (other.frequency, other.start, other.stop)
        return same_span and self.values.tobytes() == other.values.tobytes()

    def __hash__(self) -> int:
        return hash((self.frequency, self.start, self.values.tobytes()))

    def __repr__(self) -> str:
        return f"TimeSeries({self.first} to {self.last})" if self else "TimeSeries(empty)"


NOTHING = TimeSeries("M")


def stack(series: Sequence[TimeSeries], start: int, stop: int) -> Array:
    """A row for each period of [start, stop) and a column for each series."""
    out = np.full((max(stop - start, 0), len(series)), np.nan)
    for column, variable in enumerate(series):
        out[:, column] = variable.window(start, stop)
    return out


def overlap(series: Sequence[TimeSeries]) -> tuple[int, int]:
    """The span [start, stop) that all the series cover; empty if there is none."""
    start = max(variable.start for variable in series)
    return start, max(start, min(variable.stop for variable in series)) if all(series) else start


def total(series: Sequence[TimeSeries]) -> TimeSeries:
    start, stop = overlap(series)
    return TimeSeries(series[0].frequency, start, stack(series, start, stop).sum(axis=1))
