"""Surplus models and their solvers. Nothing here knows a paper, a file or a plot."""
