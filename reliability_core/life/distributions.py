"""Life distributions, all in the same two parameters: ln(scale), and a shape that grows as lives bunch together.

| distribution | scale                     | shape                 |
|--------------|---------------------------|-----------------------|
| Weibull      | characteristic life       | Weibull shape         |
| exponential  | mean                      | none                  |
| lognormal    | median                    | 1 / sigma             |
| normal       | mean                      | mean / sd             |
| discrete     | where the hazard sums to about 1 | β, or β + 1 for type III |

Times are passed as logarithms. Parameters are columns (a row a draw) that broadcast against them.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy import special

from reliability_core.inference.ops import NUMPY, Ops, Tensor
from reliability_core.values import Array

LogSurvival = Callable[[Tensor], Tensor]
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def invert_survival(log_survival: LogSurvival, share: Array | float, log_guess: Array | float) -> Array:
    """The time by which `share` has failed, by bisection within e^±40 of a guess."""
    target = np.log1p(-np.asarray(share))
    log_time, step = log_guess + np.zeros_like(target), 20.0
    with np.errstate(all="ignore"):
        for _ in range(42):
            log_time = log_time + np.where(log_survival(log_time) > target, step, -step)
            step /= 2
        return np.exp(log_time)


class Distribution(ABC):
    label: str
    has_shape = True
    discrete = False
    shape_offset = 0.0
    """Added to the shape that users see, to give the one used here."""

    @abstractmethod
    def survival(self, log_scale: Tensor, shape: Tensor, xp: Ops = NUMPY) -> LogSurvival:
        """The function from ln t to ln P(T > t)."""

    def log_density(self, log_time: Tensor, log_scale: Tensor, shape: Tensor, xp: Ops = NUMPY) -> Tensor:
        """ln f(t). A discrete life has none: its failures are always intervals."""
        raise NotImplementedError

    def quantile(self, share: Array | float, log_scale: Array, shape: Array) -> Array:
        return invert_survival(self.survival(log_scale, shape), share, log_scale)

    def parameters(self, log_scale: Array, shape: Array) -> dict[str, Array]:
        """The parameters under their customary names."""
        return {"scale": np.exp(log_scale), "shape": shape - self.shape_offset}


class Weibull(Distribution):
    """S(t) = exp(−(t / scale)^shape)."""

    label = "Weibull"

    def survival(self, log_scale: Tensor, shape: Tensor, xp: Ops = NUMPY) -> LogSurvival:
        return lambda log_time: -xp.exp(shape * (log_time - log_scale))

    def log_density(self, log_time: Tensor, log_scale: Tensor, shape: Tensor, xp: Ops = NUMPY) -> Tensor:
        z = shape * (log_time - log_scale)
        return z - xp.exp(z) - log_time + xp.log(shape)

    def quantile(self, share: Array | float, log_scale: Array, shape: Array) -> Array:
        return np.exp(log_scale + np.log(-np.log1p(-share)) / shape)


class Exponential(Weibull):
    label = "Exponential"
    has_shape = False


class Lognormal(Distribution):
    """ln T is normal with mean ln(scale) and standard deviation 1 / shape."""

    label = "Lognormal"

    def survival(self, log_scale: Tensor, shape: Tensor, xp: Ops = NUMPY) -> LogSurvival:
        return lambda log_time: xp.log_ndtr(shape * (log_scale - log_time))

    def log_density(self, log_time: Tensor, log_scale: Tensor, shape: Tensor, xp: Ops = NUMPY) -> Tensor:
        return (xp.log(shape) - _LOG_ROOT_TWO_PI) - (shape * (log_time - log_scale)) ** 2 / 2 - log_time

    def quantile(self, share: Array | float, log_scale: Array, shape: Array) -> Array:
        return np.exp(log_scale + special.ndtri(share) / shape)

    def parameters(self, log_scale: Array, shape: Array) -> dict[str, Array]:
        return super().parameters(log_scale, shape) | {"mu": log_scale, "sigma": 1 / shape}


class Normal(Distribution):
    """T is normal with mean `scale` and standard deviation scale / shape. It is not truncated at zero."""

    label = "Normal"

    def survival(self, log_scale: Tensor, shape: Tensor, xp: Ops = NUMPY) -> LogSurvival:
        return lambda log_time: xp.log_ndtr(-shape * xp.expm1(log_time - log_scale))

    def log_density(self, log_time: Tensor, log_scale: Tensor, shape: Tensor, xp: Ops = NUMPY) -> Tensor:
        return (xp.log(shape) - log_scale - _LOG_ROOT_TWO_PI) - (shape * xp.expm1(log_time - log_scale)) ** 2 / 2

    def quantile(self, share: Array | float, log_scale: Array, shape: Array) -> Array:
        return np.exp(log_scale) * (1 + special.ndtri(share) / shape)

    def parameters(self, log_scale: Array, shape: Array) -> dict[str, Array]:
        return super().parameters(log_scale, shape) | {"mu": np.exp(log_scale), "sigma": np.exp(log_scale) / shape}


class Discrete(Distribution):
    """P(K > k) = exp(−H(k)) for the number K of the failing cycle, with H a straight line between whole numbers."""

    discrete = True

    @abstractmethod
    def _hazards(self, log_scale: Tensor, shape: Tensor, xp: Ops) -> Callable[[Tensor], tuple[Tensor, Tensor]]:
        """The function from whole k ≥ 0 to H(k) and H(k + 1) − H(k)."""

    def survival(self, log_scale: Tensor, shape: Tensor, xp: Ops = NUMPY) -> LogSurvival:
        hazards = self._hazards(log_scale, shape, xp)

        def log_survival(log_time: Tensor) -> Tensor:
            time = xp.exp(xp.minimum(log_time, 300.0)) + xp.zeros_like(log_scale)
            whole = xp.floor(time)
            so_far, next_cycle = hazards(whole)
            return -(so_far + (time - whole) * next_cycle)

        return log_survival


class DiscreteWeibull1(Discrete):
    """H(k) = c k^β, with c = scale^−β."""

    label = "Discrete Weibull I"

    def _hazards(self, log_scale: Tensor, shape: Tensor, xp: Ops) -> Callable[[Tensor], tuple[Tensor, Tensor]]:
        def hazards(whole: Tensor) -> tuple[Tensor, Tensor]:
            so_far, after = (
                xp.exp(xp.minimum(shape * (xp.log(k) - log_scale), 600.0)) for k in (xp.maximum(whole, 1.0), whole + 1)
            )
            so_far = xp.where(whole > 0, so_far, 0.0)
            return so_far, after - so_far

        return hazards

    def parameters(self, log_scale: Array, shape: Array) -> dict[str, Array]:
        return super().parameters(log_scale, shape) | {"c": np.exp(-shape * log_scale)}


class DiscreteWeibull3(Discrete):
    """H(k) = c Σ j^β over j = 1…k, with shape = β + 1 and c = shape · scale^−shape.

    The first 128 terms are summed. Later ones vary slowly, and the midpoint rule replaces their sum by an integral.
    """

    label = "Discrete Weibull III"
    shape_offset = 1.0
    _summed = np.arange(1.0, 129.0)
    _series_terms = 1

    def _increment(self, term: Tensor, xp: Ops) -> Tensor:
        """One cycle's addition to H, given its term c j^(shape − 1). As a series it is Σ termᵐ / m."""
        return term

    def _hazards(self, log_scale: Tensor, shape: Tensor, xp: Ops) -> Callable[[Tensor], tuple[Tensor, Tensor]]:
        log_c, last = xp.log(shape) - shape * log_scale, self._summed[-1]

        def term(cycle: Tensor) -> Tensor:
            return xp.exp(xp.minimum(log_c + (shape - 1) * xp.log(cycle), 100.0))

        increments = self._increment(term(self._summed[None, :]), xp)
        sums = xp.concatenate([xp.zeros_like(increments[:, :1]), xp.cumsum(increments, axis=1)], axis=1)

        def hazards(whole: Tensor) -> tuple[Tensor, Tensor]:
            so_far = xp.take_by_row(sums, xp.where(whole < last, whole, last))
            if xp.may_hold(whole > last):
                reach = xp.log((xp.maximum(whole, last) + 0.5) / (last + 0.5))
                for power in range(1, self._series_terms + 1):
                    rate = power * (shape - 1) + 1
                    rate = xp.where(xp.abs(rate) < 1e-9, 1e-9, rate)
                    integral = (last + 0.5) * xp.expm1(xp.minimum(rate * reach, 300.0)) / rate
                    so_far = so_far + term(last + 0.5) ** power / power * integral
            return so_far, self._increment(term(whole + 1), xp)

        return hazards

    def parameters(self, log_scale: Array, shape: Array) -> dict[str, Array]:
        return super().parameters(log_scale, shape) | {"c": shape * np.exp(-shape * log_scale)}


class DiscreteWeibull2(DiscreteWeibull3):
    """Cycle k fails with probability min(1, c k^(β − 1)), with c = β · scale^−β."""

    label = "Discrete Weibull II"
    shape_offset = 0.0
    _series_terms = 3

    def _increment(self, term: Tensor, xp: Ops) -> Tensor:
        return -xp.log1p(-xp.minimum(term, 1 - 1e-12))


DISTRIBUTIONS: dict[str, Distribution] = {
    "weibull": Weibull(),
    "lognormal": Lognormal(),
    "exponential": Exponential(),
    "normal": Normal(),
    "discrete-weibull-1": DiscreteWeibull1(),
    "discrete-weibull-2": DiscreteWeibull2(),
    "discrete-weibull-3": DiscreteWeibull3(),
}
