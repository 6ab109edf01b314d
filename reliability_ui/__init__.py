"""The dashboard, the command line and the report. Internal: programs should import `reliability_core`."""
