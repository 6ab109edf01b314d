from reliability_core.values import Frozen


class DegradationSettings(Frozen):
    pass
