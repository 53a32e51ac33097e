"""Roşca: a surplus process with interest and a logarithmic barrier."""

from ruinlab.papers.rosca.errata import evidence
from ruinlab.papers.rosca.plots import figures
from ruinlab.papers.rosca.tables import cells

__all__ = ["cells", "evidence", "figures"]
