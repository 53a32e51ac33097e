"""Exact simulation, event by event, of the models in continuous time."""
