"""Priors for the accelerated-life model: wide defaults, and the user's ranges in their place."""

import math

import numpy as np

from reliability_core.errors import InputError
from reliability_core.inference.priors import Bell, PositiveRange, Range
from reliability_core.life.model import LifeModel


def life_priors(
    model: LifeModel,
    scale: PositiveRange | None = None,
    shape: PositiveRange | None = None,
    exponent: Range | None = None,
) -> dict[str, Bell]:
    """By default ln(scale) ~ N(ln of a typical exposure, 3²), ln(shape) ~ N(0.4, 1) and spread ~ N(0, 10²).

    The first is set at the anchor's own stress, so no default depends on the choice of reference. It widens
    when under half of the units failed, because the scale then lies far beyond the test, and pulling it back would
    inflate the shape. With no failures it does not, since more room would only mean more optimism.
    """
    units = model.anchor
    typical = float(units.count @ np.log(units.cycles(units.time))) / units.size
    rarity = max(0.0, math.log(units.size / units.failures / 2)) if units.failures else 0.0
    priors = {"log_scale": Bell.of_log(scale)} if scale else {"level": Bell(typical, 3 + 2 * rarity)}
    priors |= {"log_shape": Bell(0.4, 1), "spread": Bell(0, 10)}
    if shape:
        offset = model.distribution.shape_offset
        priors["log_shape"] = Bell.between(math.log(shape.low + offset), math.log(shape.high + offset))
    if exponent and model.span.width:
        try:
            priors["spread"] = Bell.between(model.span.spread(exponent.low), model.span.spread(exponent.high))
        except InputError as error:
            raise InputError(f"The prior range of the exponent cannot be used. {error}") from None
    return priors
