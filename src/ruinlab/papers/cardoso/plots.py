"""Figures 1–7: each panel draws some symbols against time, for some surpluses and levels."""

from __future__ import annotations

from ruinlab.papers.cardoso.lookup import on_lattice
from ruinlab.papers.runs import Parameters, Results
from ruinlab.plots import Figure, Panel, Series


def figures(results: Results) -> dict[str, Figure]:
    return {
        name: Figure([_panel(results, panel) for panel in select["panels"]])
        for name, select in results.figures.items()
    }


def _panel(results: Results, panel: Parameters) -> Panel:
    series = []
    for colour, (surplus, level) in enumerate(panel["pairs"]):
        for curve in panel["curves"]:
            model = curve.get("model", panel["model"])
            times, values = on_lattice(results, curve["symbol"], model, surplus, level)
            shown = times <= panel["until"]
            label = curve.get("label", "").format(u=surplus, b=level)
            style = curve.get("style", "line")
            series.append(Series(times[shown], values[shown], label, style, colour))
    return Panel("Horizon t", panel["y"], series)
