"""Figure 1.1, a sample path, and our plot of how Algorithm 8 converges."""

from __future__ import annotations

from ruinlab.papers.rosca.lookup import converging_errors
from ruinlab.papers.runs import Results
from ruinlab.plots import Figure, Panel, Series

POINT_LABELS = {
    "random": "pseudo-random",
    "halton": "Halton, scrambled",
    "sqrt": "SQRT, shifted",
    "sobol": "Sobol, scrambled",
}


def figures(results: Results) -> dict[str, Figure]:
    values = results.one("algorithms").values
    path, converging = values["sketch"]["path"], values["converging"]
    sketch = [
        Series(path["times"], path["surplus"], "surplus"),
        Series(path["times"], values["sketch"]["barrier"], "barrier", "dashed", "grey"),
    ]
    errors = [
        Series(converging["counts"], error, POINT_LABELS[kind], "line_points")
        for kind, error in converging_errors(results).items()
    ]
    return {
        "1.1": Figure([Panel("time t", "surplus", sketch)]),
        "convergence": Figure(
            [Panel("points N", "root mean square error", errors, log_x=True, log_y=True)]
        ),
    }
