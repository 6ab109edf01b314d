"""The prediction and its inputs, taken from a study."""

from reliability_core.errors import InputError
from reliability_core.inference.engine import Engine
from reliability_core.prediction.evidence import Evidence
from reliability_core.prediction.predict import Prediction, predict
from reliability_core.prediction.settings import Scenario
from reliability_core.prediction.simulate import Truth, simulate_evidence
from reliability_core.study.study import Study


def evidence(study: Study) -> Evidence:
    tables = study.tables
    if tables.new_test is None:
        raise InputError("A prediction needs a lab test of the new product. Add it on the Data screen (--new-test).")
    return Evidence(tables.new_test, tables.old_test, tables.survey)


def prediction(study: Study, engine: Engine | None = None) -> Prediction:
    """Cached, so every screen can ask for it."""
    return predict(evidence(study), study.stress, study.prediction, engine or Engine(seed=study.seed))


def assumptions(study: Study, name: str = "Current") -> Scenario:
    return Scenario.create(name=name, stress=study.stress, prediction=study.prediction)


def under(study: Study, scenario: Scenario) -> Study:
    return study.replace(stress=scenario.stress, prediction=scenario.prediction)


def known_truth(study: Study) -> Truth | None:
    """The truth behind the tables, while they are all simulated and every failure mode is being predicted."""
    truth = study.truth
    if truth is None or study.tables.new_test is None or not evidence(study).simulated:
        return None
    return None if study.prediction.mode and truth.extra_modes else truth


def with_simulated_evidence(
    study: Study, truth: Truth, seed: int, owners: int = 500, old_units: int = 100, new_units: int = 100
) -> Study:
    """`study` with its survey and both lab tests drawn from `truth`."""
    drawn = simulate_evidence(truth, study.questionnaire, seed, owners, old_units, new_units)
    tables = study.tables.replace(survey=drawn.survey, old_test=drawn.old_test, new_test=drawn.new_test)
    return study.replace(tables=tables, truth=truth)
