"""The distinct stresses that a table holds, and the stress-life law as a model's parameters see it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from reliability_core.errors import InputError
from reliability_core.inference.ops import NUMPY, Ops, Tensor
from reliability_core.stress.laws import acceleration, is_reciprocal, load
from reliability_core.stress.model import Profile, StressModel, profile_label
from reliability_core.tables.table import Table
from reliability_core.values import Array
from reliability_core.words import listing, plain

_SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Conditions:
    """Profiles, or stress indices given as numbers. With neither, the one condition is the reference."""

    stress: StressModel
    profiles: Sequence[Profile] = ()
    numbers: Array | None = None

    @classmethod
    def reference_of(cls, other: StressModel, stress: StressModel) -> "Conditions":
        """The reference of `other`, as a condition under `stress`."""
        if other.reference_stress:
            return cls(stress, numbers=np.array([other.reference_stress]))
        return cls(stress, [other.reference])

    @property
    def stated(self) -> bool:
        return bool(self.profiles) or self.numbers is not None

    @cached_property
    def index(self) -> Array:
        if self.numbers is not None:
            return self.numbers
        return self.stress.index(self.profiles) if self.profiles else np.array([self.stress.reference_index])

    @cached_property
    def loads(self) -> Array:
        return load(self.stress.law, self.index / self.stress.reference_index) if self.stated else np.zeros(1)

    @cached_property
    def terms(self) -> Array:
        """Each factor's term, a column a profile, with the reference profile last."""
        return self.stress.terms([*self.profiles, self.stress.reference]).T

    def labels(self) -> list[str]:
        if self.numbers is not None:
            return [f"stress {plain(value)}" for value in self.numbers]
        return [profile_label(profile) for profile in self.profiles or [self.stress.reference]]


@lru_cache(maxsize=8)
def _distinct_profiles(table: Table, factors: tuple[str, ...]) -> tuple[list[Profile], np.ndarray]:
    """Cached by the factors' names alone, so that moving a score does not read the table again."""
    which, profiles = pd.MultiIndex.from_frame(table.frame[list(factors)]).factorize()
    return list(profiles), which


def read_conditions(table: Table, stress: StressModel, name: str) -> tuple[Conditions, np.ndarray]:
    """The conditions in a table, and the position of each row's among them."""
    present = [factor for factor in stress.factor_names if factor in table]
    if len(present) == len(stress.factors):
        profiles, which = _distinct_profiles(table, stress.factor_names)
        return Conditions(stress, profiles), which
    if "stress" in table:
        numbers, which = np.unique(table.column("stress"), return_inverse=True)
        if not (numbers > 0).all():
            raise InputError(f"{name} has a stress that is empty, zero or negative. Use a scale that starts at zero.")
        return Conditions(stress, numbers=numbers), which
    if present:
        missing = listing(factor for factor in stress.factor_names if factor not in present)
        raise InputError(f"{name} has no column for {missing}. Add one for every factor, or a numeric stress column.")
    return Conditions(stress), np.zeros(len(table), dtype=np.intp)


def foreign_stress(tables: Iterable[Table], stress: StressModel) -> float | None:
    """The lowest stress of tables that give it only as numbers, on a scale that is not the reference profile's.

    Such numbers are volts or degrees, say: over ten times above or below the reference index. Otherwise None.
    """
    tables = list(tables)
    numbers = [table.column("stress") for table in tables if "stress" in table]
    if stress.reference_stress or not numbers or any(stress.factor_names[0] in table for table in tables):
        return None
    values = np.concatenate(numbers)
    values = values[values > 0]
    return (
        None
        if not len(values) or values.min() / 10 <= stress.reference_index <= values.max() * 10
        else float(values.min())
    )


@dataclass(frozen=True)
class StressSpan:
    """A range of load, across which a model measures the effect of stress.

    The parameter is the *spread*: how much ln(life) falls from `low` to `low + width`. It is of order one whatever
    the exponent's size, does not depend on the reference, and keeps a linear law's life positive over the range.
    """

    stress: StressModel
    low: float
    width: float

    @classmethod
    def covering(cls, tests: Sequence[Conditions], others: Sequence[Conditions] = ()) -> "StressSpan":
        """The lab tests' range; failing that, all the data's; failing that, with the reference too."""
        stress = tests[0].stress
        loads = [[c.loads for c in tests], [c.loads for c in (*tests, *others)]]
        loads.append([*loads[1], np.zeros(1)])
        for group in loads[2:] if is_reciprocal(stress.law) else loads:
            values = np.concatenate(group)
            if np.ptp(values) > _SAME:
                return cls(stress, float(values.min()), float(np.ptp(values)))
        return cls(stress, 0.0, 0.0)

    def _line(self, loads: Tensor, spread: Tensor, xp: Ops) -> Tensor:
        """Life under a reciprocal law, relative to life at `low`. Beyond zero life, a cycle destroys the unit."""
        along = (loads - self.low) / self.width
        return xp.maximum(1 - along + along * xp.exp(-spread), 1e-30)

    def log_acceleration(self, conditions: Conditions, spread: Tensor, weights: Tensor, xp: Ops = NUMPY) -> Tensor:
        """ln a(x), a row a draw and a column a condition. `spread` is a column; `weights` is None unless estimated."""
        loads = conditions.loads
        if weights is not None and conditions.profiles:
            index = xp.maximum(weights @ conditions.terms, 1e-30)
            loads = load(self.stress.law, index[:, :-1] / (self.stress.reference_stress or index[:, -1:]), xp)
        if not self.width:
            return spread * np.zeros(len(conditions.loads))
        if is_reciprocal(self.stress.law):
            return xp.log(self._line(0.0, spread, xp) / self._line(loads, spread, xp))
        return spread * (loads / self.width)

    def exponent(self, spread: Array) -> Array:
        if is_reciprocal(self.stress.law):
            return -np.expm1(-spread) / self.width / self._line(0.0, spread, NUMPY)
        return spread / self.width

    def spread(self, exponent: float) -> float:
        """The inverse of `exponent`. Refuses one that makes life negative within the range."""
        if not is_reciprocal(self.stress.law):
            return exponent * self.width
        ends = np.array([self.low, self.low + self.width])
        low, high = acceleration(self.stress.law, ends + 1 if self.stress.law == "linear" else np.exp(ends), exponent)
        return float(np.log(high / low))
