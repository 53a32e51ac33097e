"""Hipp, "Company value with ruin constraint in a discrete model"."""

from ruinlab.papers.hipp.errata import evidence
from ruinlab.papers.hipp.plots import figures
from ruinlab.papers.hipp.tables import cells

__all__ = ["cells", "evidence", "figures"]
