from reliability_core.values import Frozen


class PlanningSettings(Frozen):
    pass
