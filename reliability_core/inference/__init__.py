"""Priors, the fast engine, the PyMC engine and the posterior they both return."""
