"""Fitting one life test."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from reliability_core.errors import InputError
from reliability_core.inference.engine import FAST, Engine
from reliability_core.life import checks
from reliability_core.life.distributions import DISTRIBUTIONS, Distribution, Normal
from reliability_core.life.maximum_likelihood import Bounds, MaximumLikelihood, maximise
from reliability_core.life.model import Life, LifeModel
from reliability_core.life.priors import life_priors
from reliability_core.life.units import Units, failure_modes, lab_units
from reliability_core.results import Caution, Estimate
from reliability_core.stress.conditions import foreign_stress
from reliability_core.stress.model import DROP_MODEL, StressModel
from reliability_core.tables.table import Table
from reliability_core.values import Array
from reliability_core.words import counted, fold, listing, number

_FEW_FAILURES = 20


@dataclass(frozen=True, eq=False)
class LifeFit:
    """`estimates` holds the distribution's parameters, `b10` and, if stress varies, `exponent`.

    Lives are at `reference_stress`, which is None for a table with no stress. In a Bayesian fit `log_likelihood` is
    taken at the posterior mean.
    """

    estimates: dict[str, Estimate]
    log_likelihood: float
    units: float
    failures: float
    reference_stress: float | None
    cautions: tuple[Caution, ...]


def distribution_named(name: str) -> Distribution:
    if name not in DISTRIBUTIONS:
        raise InputError(f"'{name}' is not a life distribution. Choose {listing(DISTRIBUTIONS, 'or')}.")
    return DISTRIBUTIONS[name]


def fit_life(
    table: Table,
    stress: StressModel = DROP_MODEL,
    distribution: str = "weibull",
    mode: str | None = None,
    confidence: float = 0.9,
    bayes: bool = False,
    bounds: Bounds = "wald",
    engine: Engine = FAST,
) -> LifeFit:
    """Fit a life test by maximum likelihood, or under wide priors with `bayes`."""
    if mode is not None and fold(mode) not in map(fold, modes := [name for name in failure_modes(table) if name]):
        seen = f"Its failure modes are {listing(modes)}." if modes else "None of its failures names a mode."
        raise InputError(f"The life test has no failure of mode '{mode}'. {seen}")
    units = lab_units(table, stress, mode)
    cautions = list(checks.table_cautions(table, units.name))
    conditions = units.conditions
    one_stress = conditions.stated and np.ptp(conditions.index) == 0
    if stress.reference_stress is None and (one_stress or foreign_stress([table], stress)):
        # The reference profile means nothing to these data, so their own lowest stress takes its place.
        stress = stress.replace(reference_stress=float(conditions.index.min()))
        units = lab_units(table, stress, mode)
    model = LifeModel.single(units, distribution_named(distribution))
    if one_stress and model.span.width:
        raise InputError(
            f"Every unit ran at stress {number(conditions.index[0])}, so the effect of stress cannot be estimated and "
            f"nothing can be said about stress {number(stress.reference_index)}. Test at a second stress, or leave "
            "the reference stress out."
        )
    if one_stress:
        message = "Every unit ran at one stress, so there is no exponent and the lives hold at that stress alone."
        cautions.append(Caution("exponent_unidentified", message))
    if bayes:
        estimates, point, doubts = _bayesian(model, confidence, engine)
    else:
        fitted = maximise(model)
        estimates, point = _estimates(fitted, confidence, bounds), fitted.mode.point
        doubts = list(_few_failures(fitted, units, confidence)) if bounds == "wald" else []
    cautions += [*doubts, *checks.suggest_discrete(units, model.distribution)]
    cautions += [*checks.negative_life(typical := model.life(point[None])), *checks.strained_law(typical)]
    if conditions.stated:
        cautions += checks.stress_extrapolation([conditions], stress.reference_index, "The reference stress")
    with np.errstate(all="ignore"):
        log_likelihood = float(model.log_likelihood(point[None])[0])
    reference = stress.reference_index if conditions.stated else None
    return LifeFit(estimates, log_likelihood, units.size, units.failures, reference, tuple(cautions))


def _quantities(life: Life) -> dict[str, Array]:
    return life.parameters() | {"b10": life.quantile(0.1)[:, 0]}


def _quantity(name: str, life: Life) -> Array:
    return life.quantile(0.1) if name == "b10" else life.parameters()[name]


def _estimate(fitted: MaximumLikelihood, name: str, confidence: float, bounds: Bounds) -> Estimate:
    distribution = fitted.model.distribution
    signed = name in ("mu", "exponent") or (name == "b10" and isinstance(distribution, Normal))
    signed |= name == "shape" and distribution.shape_offset > 0
    return fitted.estimate(partial(_quantity, name), confidence, not signed, bounds)


def _estimates(fitted: MaximumLikelihood, confidence: float, bounds: Bounds) -> dict[str, Estimate]:
    return {name: _estimate(fitted, name, confidence, bounds) for name in (*fitted.life.parameters(), "b10")}


def _few_failures(fitted: MaximumLikelihood, units: Units, confidence: float) -> Iterator[Caution]:
    if units.failures < _FEW_FAILURES:
        b10 = _estimate(fitted, "b10", confidence, "likelihood-ratio")
        yield Caution(
            "few_failures",
            f"With only {counted(units.failures, 'failure')} these Wald bounds are rough. Likelihood-ratio bounds "
            f"(--bounds likelihood-ratio) are more trustworthy, and put B10 at {number(b10.lower)} to "
            f"{number(b10.upper)}.",
        )


def _bayesian(model: LifeModel, confidence: float, engine: Engine) -> tuple[dict[str, Estimate], Array, list[Caution]]:
    units = model.anchor
    checks.refuse_exact_ties(units, model.distribution)
    posterior = engine.sample(model.model(life_priors(model)))
    quantities = _quantities(model.life(posterior.draws))
    estimates = {name: posterior.estimate(values, confidence) for name, values in quantities.items()}
    cautions = [*posterior.diagnostics.cautions, *checks.thin_evidence(units), *checks.unidentified(posterior)]
    return estimates, posterior.mean(posterior.draws), cautions
