"""The study: everything that the user has entered, as one immutable value."""

from pydantic import Field

from reliability_core.degradation.settings import DegradationSettings
from reliability_core.early.settings import EarlySettings
from reliability_core.growth.settings import GrowthSettings
from reliability_core.planning.settings import PlanningSettings
from reliability_core.prediction.settings import Lesson, PredictionSettings, Requirement, Scenario
from reliability_core.prediction.simulate import Truth
from reliability_core.stress.model import DROP_MODEL, StressModel
from reliability_core.survey.questionnaire import Questionnaire
from reliability_core.tables.table import Table
from reliability_core.values import Frozen


class Tables(Frozen):
    survey: Table | None = None
    old_test: Table | None = None
    new_test: Table | None = None
    growth_log: Table | None = None
    stages: Table | None = None
    degradation: Table | None = None
    early_field: Table | None = None
    early_history: Table | None = None


class Study(Frozen):
    """Every field has a default, so a file saved before a section existed still opens."""

    name: str = "Untitled study"
    seed: int = Field(default=0, ge=0, lt=2**32)
    confidence: float = Field(default=0.9, ge=0.5, le=0.999)
    stress: StressModel = DROP_MODEL
    questionnaire: Questionnaire = Questionnaire()
    tables: Tables = Tables()
    prediction: PredictionSettings = PredictionSettings()
    requirement: Requirement = Requirement()
    scenarios: tuple[Scenario, ...] = ()
    truth: Truth | None = None
    lesson: Lesson = Lesson()
    degradation: DegradationSettings = DegradationSettings()
    early: EarlySettings = EarlySettings()
    growth: GrowthSettings = GrowthSettings()
    planning: PlanningSettings = PlanningSettings()
