import subprocess

import numpy as np
import pytest

from gdpnow_assets.econometrics import seasonal
from gdpnow_assets.econometrics.memoize import forget_estimates, memoize_by_content
from gdpnow_assets.runtime.cache import Cache


def test_a_function_runs_again_for_any_change_in_its_arguments_and_only_then():
    calls = []
    total = memoize_by_content(lambda y, scale=1.0, shift=0.0: calls.append(y) or scale * y.sum(axis=0) + shift)
    y = np.arange(6.0)
    assert (total(y), total(y.copy()), len(calls)) == (15, 15, 1)
    assert total(y.reshape(2, 3)).tolist() == [3, 5, 7]
    assert (total(y, scale=2.0), total(y, shift=2.0)) == (30, 17)
    y[0] = 1
    assert (total(y), len(calls)) == (16, 5)
    forget_estimates()
    assert (total(y), len(calls)) == (16, 6)


def test_another_process_gets_x13s_answer_without_running_it_unless_the_series_differs(tmp_path, monkeypatch):
    months = np.arange(120)
    y = np.exp(0.002 * months + 0.1 * np.sin(months * np.pi / 6) + np.random.default_rng(1).normal(0, 0.001, 120))
    monkeypatch.setattr(seasonal, "_run", seasonal._run.__wrapped__)  # past this process's own memory
    expected, recall = seasonal.x13_adjust(y, 2010, 1), Cache(tmp_path).get_or_compute
    assert seasonal.x13_adjust(y, 2010, 1, recall).tolist() == expected.tolist()

    def refuse(*arguments, **options):
        raise PermissionError

    monkeypatch.setattr(subprocess, "run", refuse)
    assert seasonal.x13_adjust(y, 2010, 1, recall).tolist() == expected.tolist()
    for other in ((y, 2010, 2), (np.append(y[:-1], 1.001 * y[-1]), 2010, 1)):
        with pytest.raises(seasonal.X13Interrupted):
            seasonal.x13_adjust(*other, recall)
