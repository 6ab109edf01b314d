"""All computation behind Reliability Workbench."""
