"""Factors and scores, stress-index models and stress-life laws."""
