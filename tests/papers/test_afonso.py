import collections
import copy
import math

import pytest
from recompute import results_of, verdicts_of

from ruinlab.papers import afonso


def test_tables_7_1_to_7_12():
    verdicts = [verdict for *_, verdict in verdicts_of("afonso").values()]
    assert collections.Counter(verdict.cause or verdict.status for verdict in verdicts) == {
        "match": 572,
        "last_digit": 26,
        "cancellation": 6,
        "rounded-xi": 4,
        "skewness": 2,
    }


def test_an_erratum_does_not_excuse_a_fault_in_the_solver():
    results = copy.deepcopy(results_of("afonso"))
    for case in results.runs["starts"]:
        for pair in (case.values["dividends"][3], case.values["count_mean"]):
            pair[0] *= 1 + 1e-6
    verdicts = verdicts_of("afonso", results)
    for table, row in (("7.6", "V_3(u;b,0.02)"), ("7.4", "E[M]")):
        assert verdicts[table, row, "(15,40)"][2].status == "not_reproduced"


@pytest.mark.parametrize("row", ["E[exp(-3dT_u)D_u]", "E[exp(-3dT_u)D_u^2]"])
def test_the_errors_of_table_7_6_grow_with_the_largest_root(row):
    verdicts = verdicts_of("afonso")
    near, far = (verdicts["7.6", row, column] for column in ("(10,30)", "(15,40)"))
    ratio = (float(far[1]) - far[0].value) / (float(near[1]) - near[0].value)
    growth = afonso.evidence(results_of("afonso"))["cancellation"].figures["growth"]
    assert ratio == pytest.approx(math.exp(growth * (25 - 20)), rel=0.05)


@pytest.mark.parametrize(
    "erratum", ["rho-exponent", "limit-bracket", "severity-density", "cross-moment"]
)
def test_a_printed_formula_fails_and_its_correction_holds(erratum):
    values = afonso.evidence(results_of("afonso"))[erratum].figures
    assert values["printed"] != pytest.approx(values["solver"], rel=1e-2)
    assert values["corrected"] == pytest.approx(values["solver"], rel=1e-11)


def test_every_check_holds():
    assert all(all(each.checks.values()) for each in afonso.evidence(results_of("afonso")).values())


@pytest.mark.parametrize(
    ("name", "heights"),
    [("2", [0.434228, 0.126248, 0.001495]), ("3", [0.138898, 0.074019, 0.007788])],
)
def test_the_densities_from_a_surplus_of_1(name, heights):
    curve = afonso.figures(results_of("afonso"))[name].panels[0].series[0]
    assert [curve.y[curve.x.index(x)] for x in (0, 1, 4)] == pytest.approx(heights, abs=5e-7)


def test_figure_1_mirrors_a_path_that_ends_in_ruin():
    dual, classical = (p.series[0].y for p in afonso.figures(results_of("afonso"))["1"].panels)
    assert dual[-1] == 0
    assert dual + classical == pytest.approx(classical[-1])
