"""Early field data on screen, on the command line and in the report."""
