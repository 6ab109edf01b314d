from reliability_core.values import Frozen


class GrowthSettings(Frozen):
    pass
