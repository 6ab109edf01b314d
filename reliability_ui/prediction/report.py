"""The prediction in the report."""

from contextlib import suppress

from reliability_core.errors import InputError
from reliability_core.prediction.equivalents import Usage, profile_worth
from reliability_core.prediction.predict import Prediction
from reliability_core.study import analyses
from reliability_core.study.study import Study
from reliability_core.words import counted
from reliability_ui.prediction import charts, curves, summary, tables
from reliability_ui.summary import Section, Summary


def _field(study: Study, prediction: Prediction, pinned: curves.Others) -> Section:
    drawn = {
        "Share failed by month": curves.field_curve(study, prediction, pinned),
        "Light, typical and heavy users": curves.user_curves(study, prediction),
    }
    if len(prediction.parts) > 1:
        drawn["Failure modes"] = curves.mode_curves(study, prediction)
    listed = {"Forecast by month": tables.forecast_table(study, prediction)}
    return Section("Field forecast", summary.headline_summary(study, prediction), drawn, listed)


def _fit(study: Study, prediction: Prediction, pinned: curves.Others) -> Section:
    listed = {
        "Parameters": tables.parameter_table(study, prediction),
        "Assumptions": tables.assumption_table(analyses.assumptions(study)),
    }
    drawn = {"Failure curve": curves.failure_curve(study, prediction, pinned)}
    return Section("Life of the new product", summary.fit_summary(study, prediction), drawn, listed)


def _scenarios(study: Study, prediction: Prediction, pinned: curves.Others) -> Section:
    sentence = f"The study has {counted(len(study.scenarios), 'pinned scenario')}. The table lists what differs."
    return Section(
        "Pinned scenarios", Summary(sentence), {}, {"Scenarios": tables.scenario_table(study, prediction, pinned)}
    )


def _sensitivity(study: Study, prediction: Prediction) -> Section:
    swings = analyses.tornado(study)
    said = summary.tornado_summary(study, prediction, swings)
    return Section(
        "Sensitivity",
        said,
        {"Tornado": charts.tornado_chart(study, swings)},
        {"Every refit": tables.tornado_table(swings)},
    )


def _equivalents(study: Study, prediction: Prediction) -> Section:
    worth = profile_worth(prediction.overall, study.confidence)
    said = summary.equivalents_summary(study, prediction, worth, Usage.of(prediction.overall))
    return Section(
        "Equivalent cycles",
        said,
        {"Worth of each profile": charts.worth_chart(study, worth)},
        {"Profiles": tables.profile_table(study, worth)},
    )


def _bias(study: Study) -> Section:
    split = analyses.bias_split(study)
    said = summary.bias_summary(study, split, analyses.joint_fit(study))
    return Section("Survey bias", said, {"Survey against test": charts.probability_plot(study, split)})


def sections(study: Study) -> list[Section]:
    if study.tables.new_test is None:
        return []
    prediction, pinned = analyses.prediction(study), analyses.pinned_predictions(study)
    found = [_field(study, prediction, pinned)] if study.tables.survey is not None else []
    found.append(_fit(study, prediction, pinned))
    if study.scenarios:
        found.append(_scenarios(study, prediction, pinned))
    found += [_sensitivity(study, prediction), _equivalents(study, prediction)]
    with suppress(InputError):  # the split illustrates the bias; no answer above depends on it unless it succeeded
        found.append(_bias(study))
    return found
