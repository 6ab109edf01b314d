"""The small value types that every analysis returns."""

from dataclasses import dataclass

from reliability_core.values import Array


@dataclass(frozen=True)
class Estimate:
    """Posterior median and equal-tailed interval, or maximum-likelihood value and two-sided bounds."""

    value: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Band:
    """An estimate at each point of a grid."""

    x: Array
    value: Array
    lower: Array
    upper: Array

    def at(self, index: int) -> Estimate:
        return Estimate(float(self.value[index]), float(self.lower[index]), float(self.upper[index]))


@dataclass(frozen=True)
class Caution:
    """A limit on a result. `code` is stable, for programs; `message` is plain text, for people."""

    code: str
    message: str
