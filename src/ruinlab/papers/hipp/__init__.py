"""Hipp, "Company value with ruin constraint in a discrete model"."""

from ruinlab.papers.hipp.exhibits import evidence, figures
from ruinlab.papers.hipp.tables import cells

__all__ = ["cells", "evidence", "figures"]
