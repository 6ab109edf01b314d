"""The `reliability-workbench` command, a module for each group of subcommands."""
