"""The three tables of a prediction, as the Data screen presents them."""

from collections.abc import Callable
from dataclasses import dataclass

from reliability_core.results import Caution
from reliability_core.study.examples import phone
from reliability_core.study.study import Study
from reliability_core.tables.editing import misfits
from reliability_core.tables.kind import TableKind
from reliability_core.tables.kinds import life_test, survey
from reliability_core.tables.table import Table
from reliability_core.words import listing
from reliability_ui.summary import Figure, Summary


@dataclass(frozen=True)
class Slot:
    path: str
    title: str
    phrase: str

    def kind(self, study: Study) -> TableKind:
        return survey(study.stress, study.questionnaire) if self.path == "tables.survey" else life_test(study.stress)

    def example(self, study: Study) -> Callable[[Study], Study] | None:
        """Puts the example's table here, provided that it fits the study's factors."""
        table: Table | None = phone().get(self.path)
        if (
            table is None
            or study.stress.factor_names != phone().stress.factor_names
            or misfits(table, self.kind(study))
        ):
            return None
        return lambda current: current.set(self.path, table)


SLOTS = (
    Slot("tables.survey", "Owner survey", "the owner survey"),
    Slot("tables.old_test", "Old product test", "the old product's test"),
    Slot("tables.new_test", "New product test", "the new product's test"),
)


def leftovers(study: Study) -> list[Slot]:
    """The simulated tables that a prediction would mix with real ones."""
    held = [slot for slot in SLOTS if study.get(slot.path) is not None]
    simulated = [slot for slot in held if study.get(slot.path).simulated]
    return simulated if len(simulated) < len(held) else []


def without_leftovers(study: Study) -> Study:
    for slot in leftovers(study):
        study = study.set(slot.path, None)
    return study.replace(name=Study().name) if study.name == phone().name else study


def summary(study: Study) -> Summary:
    tables: dict[Slot, Table | None] = {slot: study.get(slot.path) for slot in SLOTS}
    held = [table for table in tables.values() if table is not None]
    lacking = [slot.phrase for slot, table in tables.items() if table is None]
    if not held:
        sentence = "This study has no data yet. A prediction needs at least the new product's test."
    elif all(table.simulated for table in held):
        sentence = "These tables are simulated. Upload or paste your own to replace them."
    elif leftovers(study):
        sentence = "This study mixes your data with simulated data."
    elif lacking:
        needed = "A prediction needs" if study.tables.new_test is None else "The prediction would gain from"
        sentence = f"{needed} {lacking[-1] if study.tables.new_test is None else listing(lacking)}."
    else:
        sentence = "The prediction uses all three of your tables."
    cautions: tuple[Caution, ...] = ()
    if mixed := [slot.phrase for slot in leftovers(study)]:
        subject = f"{listing(mixed).capitalize()} {'is' if len(mixed) == 1 else 'are'}"
        message = (
            f"{subject} still simulated, and predictions will lean on those made-up numbers. Replace or remove them."
        )
        cautions = (Caution("mixed_with_simulated", message),)
    return Summary(sentence, tuple(_figure(study, slot, table) for slot, table in tables.items()), cautions)


def _figure(study: Study, slot: Slot, table: Table | None) -> Figure:
    if table is None:
        return Figure(slot.title, "none yet", "upload or paste it below")
    size, _, detail = slot.kind(study).understood(table.frame).partition(": ")
    return Figure(slot.title + " (simulated)" * table.simulated, size, detail)
