"""Cardoso, "Dividends and ruin problems in finite time"."""

from ruinlab.papers.cardoso.errata import evidence
from ruinlab.papers.cardoso.plots import figures
from ruinlab.papers.cardoso.tables import cells

__all__ = ["cells", "evidence", "figures"]
