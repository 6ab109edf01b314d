"""`fit` and `predict`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from reliability_core.errors import InputError
from reliability_core.inference.engine import EngineName
from reliability_core.prediction.settings import DistributionName, Method
from reliability_ui.cli.common import AsJson, Confidence, StudyFile, emit, load_study
from reliability_ui.cli.tables import Reader, reads_tables

commands = typer.Typer()

Distribution = Annotated[DistributionName | None, typer.Option(help="The life distribution. [default: weibull]")]
Mode = Annotated[str | None, typer.Option(metavar="NAME", help="One failure mode; other modes count as survivals.")]
ReferenceStress = Annotated[float | None, typer.Option(metavar="X", help="The stress index at which lives are stated.")]
Engine = Annotated[EngineName, typer.Option(help="How a Bayesian fit is sampled.")]


def _given(settings: dict[str, Any]) -> list[tuple[str, Any]]:
    return [(path, value) for path, value in settings.items() if value is not None]


@commands.command()
@reads_tables
def fit(
    read: Reader,
    file: Annotated[Path | None, typer.Argument(help="A life test. [default: the study's new-product test]")] = None,
    distribution: Distribution = None,
    mode: Mode = None,
    reference_stress: ReferenceStress = None,
    bayes: Annotated[bool, typer.Option("--bayes", help="Wide priors instead of maximum likelihood.")] = False,
    bounds: Annotated[Literal["wald", "likelihood-ratio"], typer.Option(help="For maximum likelihood.")] = "wald",
    engine: Engine = "fast",
    study_file: StudyFile = None,
    confidence: Confidence = None,
    as_json: AsJson = False,
) -> None:
    """Fit a life distribution, and a stress-life law if stress varies, to one life test."""
    from reliability_core import api
    from reliability_core.tables.kinds import life_test
    from reliability_ui.prediction.summary import life_fit_summary

    study = load_study(study_file, confidence)
    for path, value in _given(
        {"prediction.distribution": distribution, "prediction.mode": mode, "stress.reference_stress": reference_stress}
    ):
        study = study.set(path, value)
    table = read(file, life_test(study.stress)) if file else study.tables.new_test
    if table is None:
        raise InputError("There is no life test to fit. Name a file, or a study that has one (--study).")
    name = study.prediction.distribution
    try:
        found = api.fit(table, study, bayes=bayes, bounds=bounds, engine=engine)
    except InputError as error:
        raise InputError(f"{file or study_file}: {error}") from None
    keys = {name: getattr(found, name) for name in ("log_likelihood", "units", "failures", "reference_stress")}
    emit(life_fit_summary(found, name, study.confidence, bayes), found.estimates | keys, as_json)


@commands.command()
@reads_tables
def predict(
    read: Reader,
    survey: Annotated[Path | None, typer.Option(metavar="FILE", help="The survey of the old product's owners.")] = None,
    old_test: Annotated[Path | None, typer.Option(metavar="FILE", help="The old product's lab test.")] = None,
    new_test: Annotated[Path | None, typer.Option(metavar="FILE", help="The new product's lab test.")] = None,
    cycles: Annotated[float | None, typer.Option(metavar="N", help="A life in reference cycles. [default: 20]")] = None,
    months: Annotated[float | None, typer.Option(metavar="M", help="Also forecast the field; needs a survey.")] = None,
    method: Annotated[Method | None, typer.Option(help="[default: joint]")] = None,
    similarity: Annotated[
        float | None, typer.Option(metavar="S", help="0 unrelated, 1 the same design. [default: 0.5]")
    ] = None,
    engine: Engine = "fast",
    distribution: Distribution = None,
    mode: Mode = None,
    reference_stress: ReferenceStress = None,
    study_file: StudyFile = None,
    confidence: Confidence = None,
    as_json: AsJson = False,
) -> None:
    """Predict the new product's reliability from its lab test and the old product's test and survey."""
    from reliability_core.inference import engine as engines
    from reliability_core.prediction.field import forecast
    from reliability_core.stress.conditions import foreign_stress
    from reliability_core.study import analyses
    from reliability_core.tables import kinds
    from reliability_ui.prediction import summary

    study = load_study(study_file, confidence)
    lab = kinds.life_test(study.stress)
    changes = {
        "tables.survey": survey and read(survey, kinds.survey(study.stress, study.questionnaire)),
        "tables.old_test": old_test and read(old_test, lab),
        "tables.new_test": new_test and read(new_test, lab),
        "requirement.cycles": cycles,
        "requirement.months": months,
        "prediction.method": method,
        "prediction.similarity": similarity,
        "prediction.distribution": distribution,
        "prediction.mode": mode,
        "stress.reference_stress": reference_stress,
    }
    for path, value in _given(changes):
        study = study.set(path, value)
    if lowest := foreign_stress(analyses.evidence(study).tables.values(), study.stress):
        study = study.set("stress.reference_stress", lowest)
    prediction = analyses.prediction(study, engines.Engine(engine, study.seed))
    in_field = months is not None or (study_file is not None and study.tables.survey is not None)
    answer, said = analyses.answer(study, prediction, in_field), summary.fit_summary(study, prediction)
    if in_field:
        outlook = forecast(prediction).outlook(study.requirement, study.confidence)
        said = summary.with_field(study, prediction, outlook, costed=study_file is not None)
    emit(
        said,
        {
            **answer.estimates,
            "method": answer.method,
            "reference_stress": study.stress.reference_index,
            **({"modes": answer.modes} if answer.modes else {}),
        },
        as_json,
    )
