"""Roşca (2008), Tables 1 to 3."""

import copy
import math

import numpy as np
import pytest
from recompute import results_of, verdicts_of

from ruinlab.papers import rosca


def table(number, results=None):
    return [found for key, found in verdicts_of("rosca", results).items() if key[0] == number]


def test_table_1_is_within_sampling_error():
    assert len(table("1")) == 18
    assert {verdict.status for *_, verdict in table("1")} <= {"statistical", "match"}
    assert table("1")[0][0].value == pytest.approx(0.99787662, abs=1e-6)


def test_table_2_is_far_below_both_solver_and_simulation():
    assert len(table("2")) == 5
    for cell, printed, verdict in table("2"):
        assert (verdict.status, verdict.cause) == ("erratum", "dividends-too-low")
        assert cell.value - float(printed) > 1.5 * (cell.value - cell.sampling.low)
    assert table("2")[0][0].value == pytest.approx(2.625793, abs=3e-6)
    assert table("2")[4][0].value == pytest.approx(4.573170, abs=5e-6)


def test_the_erratum_does_not_excuse_a_wrong_value():
    results = copy.deepcopy(results_of("rosca"))
    for case in results.all("dividends"):
        case.values["solved"]["value"] *= 1.03
    assert {verdict.status for *_, verdict in table("2", results)} == {"not_reproduced"}


def test_only_the_guessed_third_slip_fits_table_2():
    def chi_square(variant):
        total = 0.0
        for case, (_, printed, _) in zip(
            results_of("rosca").all("dividends"), table("2"), strict=True
        ):
            found = case.values["slips"][variant]
            error = found["error"] * math.sqrt(1 + case.parameters["paths"]["slips"] / 10_000)
            total += ((found["value"] - float(printed)) / error) ** 2
        return total

    # With five degrees of freedom, 20.5 is passed once in a thousand times.
    assert chi_square("guessed") < 20.5 < chi_square("printed") < chi_square("correct")


def test_table_3_says_why_it_is_not_reproduced():
    cells = table("3")
    assert len(cells) == 60
    assert {v.cause for *_, v in cells if v.status == "not_reproduced"} == {"errors-too-small"}
    found = rosca.evidence(results_of("rosca"))["errors-too-small"].figures
    assert found["least_pilot"] > 3 * max(float(printed) for _, printed, _ in cells)


def test_every_check_holds():
    for evidence in rosca.evidence(results_of("rosca")).values():
        assert [statement for statement, held in evidence.checks.items() if not held] == []


def test_figures_show_a_path_on_the_barrier_and_errors_that_fall():
    figures = rosca.figures(results_of("rosca"))
    path, barrier = figures["1.1"].panels[0].series
    assert np.max(np.subtract(path.y, barrier.y)) == pytest.approx(0, abs=1e-12)
    for errors in figures["convergence"].panels[0].series:
        assert errors.y[-1] < errors.y[0] / 4
