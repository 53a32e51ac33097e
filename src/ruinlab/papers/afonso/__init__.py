"""Afonso, Cardoso and Egídio dos Reis: dividend problems in the dual risk model."""

from ruinlab.papers.afonso.errata import evidence
from ruinlab.papers.afonso.plots import figures
from ruinlab.papers.afonso.tables import cells

__all__ = ["cells", "evidence", "figures"]
