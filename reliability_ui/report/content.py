"""What a report holds. It computes nothing itself: each area supplies the results that its screens show."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from reliability_core.degradation.kind import DEGRADATION
from reliability_core.early.kinds import EARLY_FIELD, EARLY_HISTORY
from reliability_core.errors import InputError
from reliability_core.growth.kinds import GROWTH_LOG, STAGES
from reliability_core.results import Caution
from reliability_core.study.study import Study
from reliability_core.tables.kind import TableKind
from reliability_core.tables.table import Table
from reliability_core.version import __version__
from reliability_core.words import level
from reliability_ui.data.summary import SLOTS
from reliability_ui.degradation import report as degradation
from reliability_ui.early import report as early
from reliability_ui.growth import report as growth
from reliability_ui.planning import report as planning
from reliability_ui.prediction import report as prediction
from reliability_ui.summary import Section, Summary

NO_RESULT = "There is no result."
AREAS: dict[str, Callable[[Study], list[Section]]] = {
    "Prediction": prediction.sections,
    "Test plan": planning.sections,
    "Reliability growth": growth.sections,
    "Degradation": degradation.sections,
    "Early field data": early.sections,
}


@dataclass(frozen=True, eq=False)
class Report:
    """`warnings` gives each distinct message with the titles of the parts that it concerns."""

    title: str
    sections: tuple[Section, ...]
    data: pd.DataFrame
    warnings: dict[str, list[str]]
    facts: dict[str, str]
    simulated: bool


def gather(study: Study) -> Report:
    sections = tuple(section for title, build in AREAS.items() for section in _attempt(title, build, study))
    kinds = _kinds(study)
    held = [(*kinds[name], table) for name, table in study.tables if table is not None]
    tables = {title: table for title, _, table in held}
    return Report(
        title=study.name.strip() or Study().name,
        sections=sections,
        data=pd.DataFrame([_describe(*entry) for entry in held]),
        warnings=_warnings(sections, tables),
        facts={"Intervals": level(study.confidence), "Seed": str(study.seed), "Reliability Workbench": __version__},
        simulated=any(table.simulated for table in tables.values()),
    )


def _attempt(title: str, build: Callable[[Study], list[Section]], study: Study) -> list[Section]:
    try:
        return build(study)
    except InputError as error:
        return [Section(title, Summary(NO_RESULT, cautions=(Caution("no_result", str(error)),)))]


def _kinds(study: Study) -> dict[str, tuple[str, TableKind]]:
    """The title and kind of each table that a study can hold."""
    return {slot.path.removeprefix("tables."): (slot.title, slot.kind(study)) for slot in SLOTS} | {
        "growth_log": ("Growth log", GROWTH_LOG),
        "stages": ("Staged growth tests", STAGES),
        "degradation": ("Degradation readings", DEGRADATION),
        "early_field": ("Early field data", EARLY_FIELD),
        "early_history": ("Earlier generations", EARLY_HISTORY),
    }


def _describe(title: str, kind: TableKind, table: Table) -> dict[str, object]:
    return {
        "Table": title,
        "Source": table.name,
        "Contents": kind.understood(table.frame),
        "Rows": len(table),
        "Simulated": "yes" if table.simulated else "no",
    }


def _warnings(sections: tuple[Section, ...], tables: dict[str, Table]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for section in sections:
        for message in dict.fromkeys(caution.message for caution in section.summary.cautions):
            found.setdefault(message, []).append(section.title)
    quoted = list(found)
    for title, table in tables.items():
        for note in table.notes:
            if not any(note in message for message in quoted):
                found.setdefault(note, []).append(title)
    return found
