from reliability_core.values import Frozen


class EarlySettings(Frozen):
    pass
