"""Yuen, Chen and Wat: penalty functions in a semi-Markov model with randomized dividends."""

from ruinlab.papers.yuen.exhibits import evidence, figures
from ruinlab.papers.yuen.tables import cells

__all__ = ["cells", "evidence", "figures"]
