"""Run every benchmark, or those whose names contain one of the arguments: `python -m benchmarks speed`."""

import os
import subprocess
import sys
from pathlib import Path

HELPERS = {"__main__", "common", "bare_page"}


def main(wanted: list[str]) -> bool:
    names = sorted(path.stem for path in Path(__file__).parent.glob("*.py") if path.stem not in HELPERS)
    chosen = [name for name in names if any(part in name for part in wanted or [""])]
    if not chosen:
        sys.exit(f"No benchmark has such a name. They are: {', '.join(names)}.")
    missed = []
    for name in chosen:
        print(f"\n== {name}", flush=True)
        # A process each, on one thread, so that no benchmark warms or crowds another.
        environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"], env=environment):
            missed.append(name)
    print(f"\nMissed a target: {', '.join(missed)}" if missed else "\nEvery target was met.")
    return not missed


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:]))
