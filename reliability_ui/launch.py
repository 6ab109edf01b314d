"""Starting the dashboard, from a checkout or an installed package."""

import os
from functools import cache
from pathlib import Path


@cache
def dashboard_folder() -> Path:
    """Where app.py, pages/ and .streamlit/ are."""
    package = Path(__file__).resolve().parent
    return package / "dashboard" if (package / "dashboard" / "app.py").exists() else package.parent


def open_dashboard(host: str, port: int | None, browser: bool) -> None:
    """Serve until interrupted. The settings that protect privacy are flags, which no config file overrides."""
    # The arrays are small, and several windows compute at once: threads inside BLAS would only compete.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from streamlit.web import cli

    flags = {
        "server.address": host,
        "server.headless": str(not browser).lower(),
        "server.showEmailPrompt": "false",
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
        **({"server.port": str(port)} if port else {}),
    }
    cli.main(["run", str(dashboard_folder() / "app.py"), *(f"--{name}={value}" for name, value in flags.items())])
