"""Estimators that learn from a measured angle, and the search for good settings."""
