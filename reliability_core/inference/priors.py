"""Priors on unconstrained parameters, and the ranges in which users state them."""

import math
from dataclasses import dataclass
from typing import Self

from pydantic import model_validator
from scipy import special

from reliability_core.inference.ops import NUMPY, Ops, Tensor
from reliability_core.values import Frozen


class Range(Frozen):
    """Where the user is fairly sure that a quantity lies."""

    low: float
    high: float

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.low < self.high:
            raise ValueError(
                f"The range {self.low:g} to {self.high:g} is upside down or empty. Give the lower end first."
            )
        return self


class PositiveRange(Range):
    @model_validator(mode="after")
    def _check_positive(self) -> Self:
        if self.low <= 0:
            raise ValueError(f"The range {self.low:g} to {self.high:g} must lie above zero. Raise its lower end.")
        return self


@dataclass(frozen=True)
class Bell:
    """A normal prior, or a Student-t one if `freedom` is given."""

    centre: float
    width: float
    freedom: float | None = None

    @classmethod
    def between(cls, low: float, high: float, mass: float = 0.9, freedom: float | None = None) -> "Bell":
        """The prior that puts `mass` between `low` and `high`, with equal tails."""
        return cls((low + high) / 2, (high - low) / 2 / cls(0, 1, freedom).quantile((1 + mass) / 2), freedom)

    @classmethod
    def of_log(cls, stated: Range, mass: float = 0.9, freedom: float | None = None) -> "Bell":
        """The prior on the logarithm of a quantity that lies in `stated`."""
        return cls.between(math.log(stated.low), math.log(stated.high), mass, freedom)

    def quantile(self, share: float) -> float:
        standard = special.stdtrit(self.freedom, share) if self.freedom else special.ndtri(share)
        return self.centre + self.width * float(standard)

    def log_density(self, x: Tensor, xp: Ops = NUMPY) -> Tensor:
        square = ((x - self.centre) / self.width) ** 2
        if not self.freedom:
            return -square / 2 - math.log(self.width * math.sqrt(2 * math.pi))
        half = self.freedom / 2
        constant = math.lgamma(half + 0.5) - math.lgamma(half) - math.log(self.width * math.sqrt(2 * half * math.pi))
        return constant - (half + 0.5) * xp.log1p(square / self.freedom)
