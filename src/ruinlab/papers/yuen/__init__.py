"""Yuen, Chen and Wat: penalty functions in a semi-Markov model with randomized dividends."""

from ruinlab.papers.yuen.errata import evidence
from ruinlab.papers.yuen.plots import figures
from ruinlab.papers.yuen.tables import cells

__all__ = ["cells", "evidence", "figures"]
