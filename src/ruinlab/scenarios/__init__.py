"""Scenario files: their schema, and the dispatch to the solvers."""
