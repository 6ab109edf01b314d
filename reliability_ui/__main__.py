"""`python -m reliability_ui` is the same as `reliability-workbench`."""

from reliability_ui.cli.main import main

main()
