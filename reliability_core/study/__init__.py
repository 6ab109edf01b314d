"""The study document, its file format and the simulated examples."""
