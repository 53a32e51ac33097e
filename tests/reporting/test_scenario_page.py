import math
import os
import shutil
import subprocess
import sys

from studies import ROOT

from ruinlab.plots import Figure, Mark, Panel, Series
from ruinlab.reporting.figures import draw
from ruinlab.reporting.listing import MAX_ROWS
from ruinlab.reporting.page import scenario_page
from ruinlab.scenarios.result import COLUMNS, CaptionedFigure, Fact, ScenarioResult

TEXT = r"<b>$5 & \x$</b>"
ESCAPED = r"&lt;b&gt;$5 &amp; \x$&lt;/b&gt;"


def row(**values):
    given = {"quantity": "dividends", "horizon": math.inf, "value": 2.718281, "error": 2e-4}
    return dict.fromkeys(COLUMNS) | given | values


def test_a_users_text_stays_text_everywhere():
    panel = Panel(TEXT, TEXT, [Series([1, 2], [1, 2], "_" + TEXT)], TEXT, [Mark(1, 1, TEXT)])
    page = scenario_page(
        ScenarioResult(
            TEXT,
            {"title": TEXT},
            [Fact(TEXT, TEXT)],
            [TEXT],
            rows=[row(method=TEXT)],
            figures=[CaptionedFigure("plot", TEXT, Figure([panel]))],
        )
    )
    assert "<b>$5" not in page
    assert page.count(ESCAPED) == 13


def test_values_come_with_their_errors_and_a_long_table_is_cut():
    page = scenario_page(ScenarioResult("Long", rows=[row(surplus=u) for u in range(1000)]))
    assert page.count(">2.7183<") == MAX_ROWS
    assert f"the first {MAX_ROWS} of 1,000 rows" in page
    assert "Horizon: ∞" in page


def test_a_failure_is_shown():
    assert "no premium" in scenario_page(ScenarioResult("Bad", failure="no premium"))


def test_odd_curves_are_drawn():
    curves = [
        Series([1], [2]),
        Series([0, 1, math.inf], [math.nan, 0, 1]),
        Series([], []),
    ]
    panels = [Panel("x", "y", curves, log_y=True), Panel("x", "y", []), Panel("x", "y", curves)]
    assert draw(Figure(panels))["pdf"].startswith(b"%PDF")


def test_the_templates_are_found_inside_an_installed_package(tmp_path):
    package = shutil.copytree(ROOT / "src/ruinlab", tmp_path / "site/ruinlab")
    shutil.copytree(ROOT / "report/templates", package / "bundled/report/templates")
    program = (
        "from ruinlab.reporting import page\n"
        "print(page.__file__, page.scenario_page(page.ScenarioResult('Installed')))"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", program], env=os.environ | {"PYTHONPATH": str(package.parent)}
    )
    assert printed.startswith(bytes(package))
    assert b"<h1>Installed</h1>" in printed
