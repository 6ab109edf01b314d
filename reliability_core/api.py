"""The public interface, which `reliability_core` exports. Every other module is internal and may change."""

from pathlib import Path

import pandas as pd

from reliability_core.errors import InputError
from reliability_core.inference.engine import Engine, EngineName
from reliability_core.life.fit import LifeFit, fit_life
from reliability_core.life.maximum_likelihood import Bounds
from reliability_core.results import Caution as Caution
from reliability_core.results import Estimate as Estimate
from reliability_core.study import analyses, file
from reliability_core.study.analyses import Answer
from reliability_core.study.examples import EXAMPLES
from reliability_core.study.study import Study
from reliability_core.tables import kinds
from reliability_core.tables.importer import read_table
from reliability_core.tables.table import Table
from reliability_core.words import listing


def example(name: str = "phone") -> Study:
    """One of the simulated example studies."""
    if name not in EXAMPLES:
        raise InputError(f"There is no example called '{name}'. Choose {listing(EXAMPLES, 'or')}.")
    return EXAMPLES[name]()


def load_study(path: str | Path) -> Study:
    """Open a study file saved by this or any earlier release."""
    return file.load_study(Path(path))


def save_study(study: Study, path: str | Path) -> None:
    """If writing fails, a file already there is left as it was."""
    file.save_study(study, Path(path))


def _source(source: str | Path | pd.DataFrame) -> Path | pd.DataFrame:
    return Path(source) if isinstance(source, str) else source


def read_life_test(source: str | Path | pd.DataFrame, study: Study | None = None) -> Table:
    """A lab test from a file or a frame, under the study's factors or those of the drop model."""
    return read_table(_source(source), kinds.life_test((study or Study()).stress))


def read_survey(source: str | Path | pd.DataFrame, study: Study | None = None) -> Table:
    """An owner survey from a file or a frame, under the study's questionnaire or that of the drop model."""
    study = study or Study()
    return read_table(_source(source), kinds.survey(study.stress, study.questionnaire))


def _engine(name: EngineName, study: Study) -> Engine:
    if name not in ("fast", "nuts"):
        raise InputError(f"There is no engine called '{name}'. Choose fast or nuts.")
    return Engine(name, study.seed)


def fit(
    table: Table,
    study: Study | None = None,
    *,
    bayes: bool = False,
    bounds: Bounds = "wald",
    engine: EngineName = "fast",
) -> LifeFit:
    """Fit one life test, with the study's stress model, distribution, failure mode and confidence."""
    if bounds not in ("wald", "likelihood-ratio"):
        raise InputError(f"There are no bounds called '{bounds}'. Choose wald or likelihood-ratio.")
    study = study or Study()
    settings = study.prediction
    return fit_life(
        table,
        study.stress,
        settings.distribution,
        settings.mode,
        study.confidence,
        bayes,
        bounds,
        _engine(engine, study),
    )


def predict(study: Study, *, engine: EngineName = "fast") -> Answer:
    """The new product's reliability, in reference cycles and, if the study has a survey, in months."""
    return analyses.answer(study, analyses.prediction(study, _engine(engine, study)), study.tables.survey is not None)
