"""Set up Reliability Workbench in .venv, then run it. Needs only Python 3.11 or later.

python run.py                           open the dashboard
python run.py test [pytest arguments]   run the tests
python run.py --help                    anything else goes to the reliability-workbench command
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
WINDOWS = os.name == "nt"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if WINDOWS else "bin/python")
STAMP = ENVIRONMENT / "installed.txt"
OLDEST = (3, 11)


def fingerprint(requirements: str) -> str:
    """Changes when the environment is out of date: other pins, other project metadata, or a moved folder."""
    digest = hashlib.sha256(os.fsencode(ROOT))
    for name in ("pyproject.toml", "requirements.txt", requirements):
        digest.update((ROOT / name).read_bytes())
    return digest.hexdigest()


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    # Set-up talks on standard error, so that a first `predict --json` still prints nothing but JSON.
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call([str(part) for part in command], cwd=ROOT, stdout=output, stderr=output) == 0
    except OSError:
        return False


def set_up(requirements: str) -> None:
    if PYTHON.exists() and STAMP.exists() and fingerprint(requirements) in STAMP.read_text().split():
        return
    print(f"Installing into {ENVIRONMENT}. This takes a few minutes, once.", file=sys.stderr, flush=True)
    usable = succeeds(PYTHON, "-c", f"import sys; sys.exit(sys.version_info < {OLDEST})", quiet=True)
    made = usable or succeeds(sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
    if not (made and (succeeds(PYTHON, "-c", "import pip", quiet=True) or succeeds(PYTHON, "-m", "ensurepip"))):
        sys.exit(f"Could not make {ENVIRONMENT}. On Debian or Ubuntu, install the package python3-venv first.")
    STAMP.unlink(missing_ok=True)
    if not succeeds(PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "-r", requirements, "-e", "."):
        sys.exit("The installation failed; the reason is above. Check the network and run this again to resume.")
    STAMP.write_text(f"{fingerprint('requirements.txt')}\n{fingerprint(requirements)}\n")


def hand_over(*arguments: str) -> None:
    command = [str(PYTHON), *arguments]
    if not WINDOWS:
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl+C reaches the child too, so wait for it to close.
    child = subprocess.Popen(command)
    while True:
        try:
            sys.exit(child.wait())
        except KeyboardInterrupt:
            continue


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST:
        sys.exit(f"Reliability Workbench needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        set_up("requirements-dev.txt")
        os.chdir(ROOT)
        # Each worker starts a browser and a server of its own, so more than four gain little.
        hand_over("-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", *arguments[1:])
    else:
        set_up("requirements.txt")
        hand_over("-P", "-m", "reliability_ui", *arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
