"""The mode of a log-density and its curvature, by Newton's method on batched finite differences.

A batch of parameter vectors costs little more than one, so each iteration evaluates a whole difference stencil in
one call. The stencil lies along the previous iteration's principal axes, which makes the method blind to the
parameters' units and correlations.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from reliability_core.errors import InputError
from reliability_core.inference.model import Model
from reliability_core.values import Array

_STEP, _ROUGH_STEP = 0.01, 0.25  # difference steps, in standard deviations
_MAX_MOVE = 4.0
_LINE = 0.35 ** np.arange(1, 13)


@dataclass(frozen=True, eq=False)
class Mode:
    """`root @ root.T` is the covariance. Without `converged` there may be no finite maximum, and `root` is rough."""

    point: Array
    value: float
    root: Array
    converged: bool

    @property
    def covariance(self) -> Array:
        return self.root @ self.root.T


@cache
def _stencil(size: int) -> tuple[Array, np.ndarray, np.ndarray]:
    first, second = np.triu_indices(size, 1)
    axes = np.eye(size)
    half = np.vstack([axes, axes[first] + axes[second]])
    return np.vstack([half, -half]), first, second


def find_mode(model: Model, max_iterations: int = 100) -> Mode:
    """Climb from `model.start` to a maximum."""
    point = np.asarray(model.start, dtype=float)
    size = len(point)
    value = float(model.evaluate(point[None])[0])
    if not np.isfinite(value):
        raise InputError("The model gives these data no chance at all. Check the data's units and the prior ranges.")
    step = _ROUGH_STEP if model.rough else _STEP
    offsets, first, second = _stencil(size)
    root = np.eye(size) * 0.1
    for _ in range(max_iterations):
        around = model.evaluate(point + step * offsets @ root.T).reshape(2, -1) - value
        if not np.isfinite(around).all():
            root = root / 8
            continue
        gradient = (around[0, :size] - around[1, :size]) / (2 * step)
        bends = -(around[0] + around[1]) / step**2
        curvature = np.diag(bends[:size])
        curvature[first, second] = curvature[second, first] = (bends[size:] - bends[first] - bends[second]) / 2
        roots, axes = np.linalg.eigh(curvature)
        # Taking absolute values turns a saddle into an uphill step; the floor limits how fast the stencil can grow.
        whiten = axes / np.sqrt(np.maximum(np.abs(roots), 1e-3))
        root = root @ whiten
        root /= np.maximum(1, np.abs(root).max(axis=0) / 1e3)
        slope = whiten.T @ gradient
        settled = roots[0] > 0.2 and roots[-1] < 5
        gain = float(slope @ slope) / 2
        move = root @ slope
        move /= max(1, np.abs(move).max() / _MAX_MOVE)
        trial = point + move
        reached = float(model.evaluate(trial[None])[0])
        if reached < value and gain > 1e-7:
            trials = point + _LINE[:, None] * move
            values = model.evaluate(trials)
            trial, reached = trials[values.argmax()], float(values.max())
        stalled = reached <= value
        if not stalled:
            point, value = trial, reached
        if (stalled or gain < (1e-3 if model.rough else 1e-7)) and settled:
            return Mode(point, value, root, converged=gain < (0.1 if model.rough else 1e-3))
    return Mode(point, value, root, converged=False)
