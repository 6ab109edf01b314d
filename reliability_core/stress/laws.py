"""Stress-life laws: how many reference cycles one cycle is worth.

With x the stress index over the reference index and n the exponent:

| law           | a(x)                |
|---------------|---------------------|
| inverse power | xⁿ                  |
| exponential   | exp(n (x − 1))      |
| linear        | 1 / (1 + n (1 − x)) |
| log-linear    | 1 / (1 − n ln x)    |

Each is exp(n g) or 1 / (1 − n g), where the *load* g is ln x or x − 1.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.errors import InputError
from reliability_core.stress.model import Law
from reliability_core.values import Array
from reliability_core.words import number


def load(law: Law, ratio: Any, xp: Any = np) -> Any:
    return xp.log(ratio) if law in ("inverse-power", "log-linear") else ratio - 1


def is_reciprocal(law: Law) -> bool:
    """Whether life is a straight line in the load, and so can reach zero."""
    return law in ("linear", "log-linear")


def acceleration(law: Law, ratio: ArrayLike, exponent: ArrayLike) -> Array:
    """a(x) for stress ratios x and exponents n, broadcast against each other."""
    ratio, exponent = np.broadcast_arrays(np.asarray(ratio, dtype=float), np.asarray(exponent, dtype=float))
    strain = exponent * load(law, ratio)
    if not is_reciprocal(law):
        return np.exp(np.minimum(strain, 700))
    if (strain >= 1).any():
        worst = strain.argmax()
        raise InputError(
            f"The {law} stress-life law gives a life of zero or less at {number(ratio.flat[worst])} times the "
            f"reference stress when its exponent is {number(exponent.flat[worst])}. Use the inverse power law, "
            "or an exponent nearer zero."
        )
    return 1 / (1 - strain)
