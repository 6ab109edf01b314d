"""The three ways from the evidence to a posterior for the new product: joint, published and new-only."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from reliability_core.errors import InputError
from reliability_core.inference.engine import Engine
from reliability_core.inference.model import Model
from reliability_core.inference.ops import Ops, Tensor
from reliability_core.inference.optimize import Mode, find_mode
from reliability_core.inference.posterior import Posterior
from reliability_core.inference.priors import Bell
from reliability_core.life.checks import refuse_exact_ties
from reliability_core.life.distributions import DISTRIBUTIONS
from reliability_core.life.maximum_likelihood import maximise
from reliability_core.life.model import LifeModel, LogPrior, Role, Source
from reliability_core.life.priors import life_priors
from reliability_core.life.units import Units
from reliability_core.prediction.evidence import Sample
from reliability_core.prediction.settings import Method, PredictionSettings
from reliability_core.survey.bias import split_bias

DEPARTURES = ("new_scale", "new_shape", "new_spread")
_SURVEY_DEPARTURES = ("survey_shape", "survey_spread")
_TAIL_FREEDOM = 4
_KERNELS = 512


@dataclass(frozen=True, eq=False)
class Setup:
    """A model ready to sample. `gaps` holds each departure's estimate and standard error when it is left free."""

    method: Method
    life_model: LifeModel
    priors: dict[str, Bell]
    target: Model
    gaps: dict[str, tuple[float, float]] = field(default_factory=dict)


def similarity_multiplier(similarity: float) -> float:
    """Scales the priors on the new product's departures: 20 for unrelated products, 1 midway, 1/20 for one design."""
    return 20 ** (1 - 2 * similarity)


def _life_model(
    units: dict[Role, Units], sample: Sample, settings: PredictionSettings, extras: tuple[str, ...] = ()
) -> LifeModel:
    distribution = DISTRIBUTIONS[settings.distribution]
    sources = tuple(Source.of(role, each, distribution) for role, each in units.items())
    anchor = units.get("old", units["new"])
    for each in units.values():
        # Other sources can outweigh a few ties, but not many.
        refuse_exact_ties(each, distribution, tolerated=1 if len(units) == 1 else 3)
    if "survey" not in units and sample.owners and settings.priors.bias:
        extras += ("log_bias",)  # no data bear on it here, but the field forecast needs it
    return LifeModel(
        distribution, sample.span(tuple(role for role in units if role != "survey")), anchor, sources, extras
    )


def _hold_exponent(model: LifeModel, settings: PredictionSettings) -> LifeModel:
    """The published variant for discrete lives: every source shares the maximum-likelihood exponent."""
    if not settings.hold_exponent or "spread" not in model.names:
        return model
    shared = replace(model, extras=tuple(name for name in model.extras if name in ("log_bias", "new_scale")))
    spread = maximise(shared, "Let the exponent be uncertain").value("spread")
    return model.holding(spread=spread, new_spread=0.0, survey_spread=0.0)


def _priors(model: LifeModel, settings: PredictionSettings) -> dict[str, Bell]:
    stated, looseness = settings.priors, similarity_multiplier(settings.similarity)
    priors = life_priors(model, stated.scale, stated.shape, stated.exponent)
    priors["log_bias"] = Bell.of_log(stated.bias) if stated.bias else Bell(0, 1)
    priors["new_scale"] = Bell(0, 0.5 * looseness, _TAIL_FREEDOM)
    priors["new_shape"] = priors["new_spread"] = Bell(0, 0.15 * looseness)
    if stated.life_ratio:
        priors["new_scale"] = Bell.of_log(stated.life_ratio, freedom=_TAIL_FREEDOM)
    if stated.shape_ratio:
        priors["new_shape"] = Bell.of_log(stated.shape_ratio)
    if (change := stated.exponent_change) and model.span.width:
        priors["new_spread"] = Bell.between(change.low * model.span.width, change.high * model.span.width)
    return priors


def _point(model: LifeModel, mode: Mode) -> dict[str, float]:
    return dict(zip(model.names, mode.point.tolist(), strict=True))


def joint(sample: Sample, settings: PredictionSettings, _engine: Engine) -> Setup:
    """All the data at once. The survey has an unknown bias, and the new product may depart from the old."""
    surveyed = "survey" in sample.units
    model = _hold_exponent(_life_model(sample.units, sample, settings, ("log_bias",) * surveyed + DEPARTURES), settings)
    priors = _priors(model, settings)
    # First let every source have its way: that shows how far each really departs, and where to start.
    relaxed = replace(model, extras=model.extras + _SURVEY_DEPARTURES * surveyed)
    loose = {"new_scale": Bell(0, 10), "new_shape": Bell(0, 1), "new_spread": Bell(0, 3)}
    loose |= {"survey_shape": Bell(0, 1), "survey_spread": Bell(0, 3)}
    free = relaxed.model(priors | loose)
    apart = find_mode(free.guide or free, max_iterations=30, tolerance=1e-3)
    point, errors = _point(relaxed, apart), np.sqrt(np.diag(apart.covariance))
    gaps = {name: (point[name], float(errors[at])) for at, name in enumerate(relaxed.names) if name in loose}
    target = model.model(
        priors,
        {name: value for name, value in point.items() if name not in ("new_shape", "new_spread")}
        if apart.converged
        else None,
    )
    ratio, (gap, error) = priors["new_scale"], gaps["new_scale"]
    if ratio.width < error and abs(gap - ratio.centre) > 1.5 * error:
        # A narrow, heavy-tailed prior that the data dispute has two modes: one believes it, one the data.
        near = model.model(priors, {"new_scale": ratio.centre})
        target = replace(near, cover=model.model(priors | {"new_scale": loose["new_scale"]}))
    return Setup("joint", model, priors, target, gaps if apart.converged else {})


def new_only(sample: Sample, settings: PredictionSettings, _engine: Engine) -> Setup:
    """The new product's test alone."""
    stated = settings.priors
    model = _hold_exponent(_life_model({"new": sample.units["new"]}, sample, settings), settings)
    priors = life_priors(model, shape=stated.shape, exponent=stated.exponent)
    priors |= {"log_bias": Bell.of_log(stated.bias)} if stated.bias else {}
    return Setup("new-only", model, priors, model.model(priors))


def published(sample: Sample, settings: PredictionSettings, engine: Engine) -> Setup:
    """One set of parameters updated by the corrected survey, the old test and the new test in turn."""
    units, held = dict(sample.units), {}
    if "survey" in units:
        if "old" not in units:
            raise InputError(
                "The published method measures the survey's bias against the old product's lab test, and there is "
                "none with this kind of failure. Add that test, or use the joint method."
            )
        distribution = DISTRIBUTIONS[settings.distribution]
        split = split_bias(units["survey"], units["old"], distribution, settings.bias_share, settings.split_seed)
        units |= {"survey": split.survey_rest, "old": split.test_rest}
        held["log_bias"] = math.log(split.factor)
    model = _hold_exponent(_life_model(units, sample, settings).holding(**held), settings)
    priors = _priors(model, settings)
    return Setup("published", model, priors, stage_models(model, priors, settings.handover == "kde", engine)[-1])


def stage_models(model: LifeModel, priors: dict[str, Bell], by_kernels: bool, engine: Engine) -> list[Model]:
    """The posterior after each source in turn: exactly, or with a kernel estimate of each as the next one's prior."""
    if not by_kernels:
        return [replace(model, sources=model.sources[: at + 1]).model(priors) for at in range(len(model.sources))]
    stages = [replace(model, sources=model.sources[:1]).model(priors)]
    for source in model.sources[1:]:
        earlier = engine.sample(stages[-1])
        start = dict(zip(earlier.names, earlier.mean(earlier.draws), strict=True))
        step, (kernels, bell) = replace(model, sources=(source,)), _handed_over(earlier)
        stage = step.model(kernels, start)
        guide = (step.smoothed() if stage.guide else step).model(bell, start)
        stages.append(replace(stage, rows=max(stage.rows, _KERNELS), guide=guide))
    return stages


def _handed_over(posterior: Posterior) -> tuple[LogPrior, LogPrior]:
    """A joint Gaussian kernel density estimate with Scott's bandwidth, and the one Gaussian that it resembles."""
    points = posterior.draws[posterior.resample(_KERNELS, seed=0)]
    mean, size = points.mean(axis=0), points.shape[1]
    narrowing = _KERNELS ** (-1 / (size + 4))
    whiten = np.linalg.inv(np.linalg.cholesky(np.atleast_2d(np.cov(points.T))) * narrowing).T
    centres = ((points - mean) @ whiten).T
    halves = (centres**2).sum(axis=0) / 2

    def log_prior(theta: Tensor, xp: Ops) -> Tensor:
        white = (theta - mean) @ whiten
        return xp.logsumexp(white @ centres - halves, axis=1) - xp.sum(white**2, axis=1) / 2

    def log_bell(theta: Tensor, xp: Ops) -> Tensor:
        return -xp.sum(((theta - mean) @ whiten) ** 2, axis=1) / (1 + narrowing**-2) / 2

    return log_prior, log_bell


METHODS: dict[Method, Callable[[Sample, PredictionSettings, Engine], Setup]] = {
    "joint": joint,
    "published": published,
    "new-only": new_only,
}
