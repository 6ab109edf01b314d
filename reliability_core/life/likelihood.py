"""The log-likelihood of a set of units, on the scale of the times that were observed.

A survivor contributes S(ν); a failure in an interval S(ν_low) − S(ν_high); an exact failure f(ν) · dν/dt. Without
that last factor the likelihood has no maximum in the exponent, and could not be compared between stress models.
"""

import copy

import numpy as np
from scipy import sparse

from reliability_core.inference.ops import Ops, Tensor
from reliability_core.life.distributions import Distribution, LogSurvival
from reliability_core.life.units import Units
from reliability_core.values import Array

BLOCK_ROWS = 4000
"""Rows are visited in blocks, so that the cost of a row does not grow once the data outgrow the processor's cache."""
_DENSE_CONDITIONS = 128


def _columns(matrix: sparse.csr_array | None) -> Tensor:
    if matrix is None:
        return None
    return matrix.T.toarray() if matrix.shape[1] <= _DENSE_CONDITIONS else matrix.T


class _Block:
    """Rows with the same kind of fate: exact, survived, early (failed before the first look) or between."""

    def __init__(self, fate: str, units: Units) -> None:
        self.fate, self.count, self.step = fate, units.count, units.step
        self.pace, self.before = _columns(units.pace), _columns(units.before)
        self.times = {"early": [units.high], "between": [units.low, units.high]}.get(fate, [units.low])
        if self.before is None:
            self.times = [np.log(time) for time in self.times]

    def exposure(self, log_worth: Tensor, one_condition: bool, xp: Ops) -> tuple[Tensor, list[Tensor]]:
        """ln dν/dt, and ln ν at each of the block's times."""
        if self.pace is None and self.before is None:
            log_rate = log_worth if one_condition else log_worth[:, self.step]
            return log_rate, [log_rate + time for time in self.times]
        # Measured against one of the conditions, so that a distant reference cannot overflow the sums.
        base = log_worth[:, :1]
        worth = xp.exp(log_worth - base)
        if self.before is None:
            log_rate = xp.log(xp.dot(worth, self.pace)) + base
            return log_rate, [log_rate + time for time in self.times]
        earlier, rate = xp.dot(worth, self.before), worth[:, self.step]
        return log_worth[:, self.step], [xp.log(earlier + rate * time) + base for time in self.times]


class Likelihood:
    def __init__(self, units: Units, distribution: Distribution) -> None:
        self.distribution = distribution
        self.one_condition = len(units.conditions.loads) == 1
        units = (units.by_cycle() if distribution.discrete else units).merged()
        interval, started = units.failed & (units.low < units.high), units.cycles(units.low) > 0
        fates = {
            "exact": units.low == units.high,
            "survived": ~units.failed,
            "early": interval & ~started,
            "between": interval & started,
        }
        self.blocks = [
            _Block(fate, units.take(rows[at : at + BLOCK_ROWS]))
            for fate, rows in ((fate, np.flatnonzero(chosen)) for fate, chosen in fates.items())
            for at in range(0, len(rows), BLOCK_ROWS)
        ]
        self.rows = max(len(units.conditions.loads), *(len(block.count) for block in self.blocks))

    def under(self, distribution: Distribution) -> "Likelihood":
        """The same rows, failure intervals and all, for another distribution."""
        other = copy.copy(self)
        other.distribution = distribution
        return other

    def __call__(self, log_worth: Tensor, log_scale: Tensor, shape: Tensor, xp: Ops) -> Tensor:
        """`log_worth` is ln a(x), a column for each condition; the parameters are columns. One value for each row."""
        survival = self.distribution.survival(log_scale, shape, xp)
        total: Tensor = 0.0
        for block in self.blocks:
            log_rate, ends = block.exposure(log_worth, self.one_condition, xp)
            if block.fate == "exact":
                terms = self.distribution.log_density(ends[0], log_scale, shape, xp) + log_rate
            elif block.fate == "survived":
                terms = survival(ends[0])
            elif block.fate == "early":
                terms = xp.log1mexp(survival(ends[0]))
            else:
                terms = log_between(survival, ends[0], ends[1], xp)
            total = total + terms @ block.count
        return total


def log_between(survival: LogSurvival, log_low: Array, log_high: Array, xp: Ops) -> Tensor:
    """ln(S(low) − S(high)), accurate in both tails."""
    start = survival(log_low)
    return start + xp.log1mexp(survival(log_high) - start)
