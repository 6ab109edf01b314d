import numpy as np
import pandas as pd
import pytest


def signals(wear, *weights):
    """The fixture's signal, and one more for each weight, that takes that share of each increment from it."""
    rises = np.diff(wear["value"].to_numpy().reshape(8, -1))
    own = np.random.default_rng(1).wald(1.0, 20.0, (len(weights), *rises.shape))
    mixed = np.array([rises, *(weight * rises + (1 - weight) * own[at] for at, weight in enumerate(weights))])
    values = np.pad(mixed.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
    return pd.concat(wear.assign(signal=f"s{at}", value=v.ravel()) for at, v in enumerate(values)), mixed


@pytest.mark.parametrize("method", ["bayes", "ml"])
def test_reading_one_signal_twice_does_not_narrow_the_interval(wear, analyse, method):
    once, twice = (analyse(t, 100, method=method, effects="none").latest.mean for t in (wear, signals(wear, 1.0)[0]))
    assert twice.upper - twice.lower == pytest.approx(once.upper - once.lower, rel=0.05)
    assert twice.value == pytest.approx(once.value, rel=0.005)


def test_errors_in_straight_line_rates_have_the_correlation_of_the_increments(wear, analyse):
    """Each rate is then a plain mean of its increments."""
    table, rises = signals(wear, 0.7, 0.45)
    fit = analyse(table, 100, effects="none", time_exponent=1).fit
    found = np.corrcoef([own.draws[:512, 0] for own in fit.signals])
    assert found == pytest.approx(np.corrcoef(rises.reshape(3, -1)), abs=0.08)
