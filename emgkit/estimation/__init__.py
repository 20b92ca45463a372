"""Estimators of the elbow angle, and honest ways to score and tune them."""
