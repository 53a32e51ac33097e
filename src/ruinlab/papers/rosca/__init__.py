"""Roşca: a surplus process with interest and a logarithmic barrier."""

from ruinlab.papers.rosca.exhibits import evidence, figures
from ruinlab.papers.rosca.tables import cells

__all__ = ["cells", "evidence", "figures"]
