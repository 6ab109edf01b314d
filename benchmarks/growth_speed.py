"""The fast engine against warm NUTS, on the four failure modes of the staged example."""

import sys

from benchmarks.common import report, seconds
from reliability_core.growth.general import GeneralModel
from reliability_core.growth.priors import mode_priors
from reliability_core.growth.stages import list_modes
from reliability_core.inference.engine import Engine
from reliability_core.study.examples.growth import staged_system


def main() -> bool:
    study = staged_system()
    table = study.tables.stages
    beliefs = study.growth.for_stages(table).beliefs
    models = [GeneralModel(data, mode_priors(data, beliefs), True).build() for data in list_modes(table, beliefs)]
    fast = seconds(lambda: [Engine("fast").sample(model) for model in models])
    nuts = seconds(lambda: [Engine("nuts").sample(model) for model in models], repeats=1)
    return report("warm NUTS ÷ fast engine", nuts / fast, low=50, note=f"{nuts:.1f} s against {1000 * fast:.0f} ms")


if __name__ == "__main__":
    sys.exit(not main())
