"""A model as both engines see it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliability_core.inference.ops import NUMPY, Ops, Tensor
from reliability_core.values import Array

_CHUNK_CELLS = 60_000
"""Parameter vectors × data rows evaluated at once: small enough that the temporaries stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Model:
    """A log-density over unconstrained parameters, Jacobians included.

    `log_density(theta, xp)` maps (batch, len(names)) to (batch,). `rows` is about how many data rows it visits for
    each parameter vector. A density with kinks or ripples needs a `guide`: a smooth model that resembles it.
    `cover` is a model of the same parameters that peaks where this one may have a second mode; the fast engine then
    draws around both.
    """

    names: tuple[str, ...]
    start: Array
    log_density: Callable[[Tensor, Ops], Tensor]
    rows: int = 1
    guide: "Model | None" = None
    cover: "Model | None" = None

    def evaluate(self, theta: Array) -> Array:
        """The log-density of each row of `theta`, with −inf wherever it is undefined."""
        size = max(1, _CHUNK_CELLS // max(1, self.rows))
        with np.errstate(all="ignore"):
            parts = [self.log_density(theta[at : at + size], NUMPY) for at in range(0, len(theta), size)]
        values = np.concatenate(parts)
        return np.where(np.isfinite(values), values, -np.inf)
