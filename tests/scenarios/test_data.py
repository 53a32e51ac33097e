"""From a claims file to a decision: the estimated rate, fits and the bootstrap."""

import math
import runpy

import numpy as np
import pytest
from scenarios.support import CLASSICAL, DUAL, EXAMPLE_CLAIMS, barrier, result, table, varied

import ruinlab
from ruinlab.scenarios.bootstrap import add_intervals
from ruinlab.scenarios.plan import Bootstrap

FILE = {"file": EXAMPLE_CLAIMS}
AMOUNTS = np.loadtxt(EXAMPLE_CLAIMS, delimiter=",", skiprows=2, usecols=1)
# From a surplus of 0, ultimate ruin is λm₁/c, whatever the law.
FROM_ZERO = varied(CLASSICAL, claims=FILE, claim_rate=None, premium=4000, surplus=0)


def facts_of(answered):
    return {fact.label: fact.value for fact in answered.facts}


def test_the_example_file_is_what_its_generator_prints(capsys):
    runpy.run_path(str(EXAMPLE_CLAIMS.with_name("make_claims.py")))
    assert capsys.readouterr().out == EXAMPLE_CLAIMS.read_text()


def test_dates_give_the_rate_a_year(tmp_path):
    path = tmp_path / "claims.csv"
    path.write_text("Date;Loss\n01.01.2020;1,5\n15.06.2021;2\n07.07.2022;4\n31.12.2023;2,5\n")
    frame = table(FROM_ZERO, claims={"file": path}, premium=5)
    assert frame.value[0] == pytest.approx(0.5)
    assert frame.attrs["facts"]["Estimated claim rate"].startswith("1 a year (4 in 4 years")
    assert table(FROM_ZERO, claims={"file": path, "years": 8}, premium=5).value[0] == pytest.approx(
        0.25
    )


def test_a_mistyped_date_gives_a_warning(tmp_path):
    path = tmp_path / "claims.csv"
    path.write_text(EXAMPLE_CLAIMS.read_text() + "2002-05-05,12.5\n")
    with pytest.warns(UserWarning, match="mistyped date"):
        table(FROM_ZERO, claims={"file": path})


def test_a_path_is_relative_to_the_scenario_and_skipped_rows_are_echoed(tmp_path):
    (tmp_path / "my data").mkdir()
    (tmp_path / "my data/claims.csv").write_text("Loss\n1\n3\n-2\n")
    (tmp_path / "mine.yaml").write_text(
        "model: classical\nclaims: {file: my data\\claims.csv, skip: negative}\n"
        "claim_rate: 1\npremium: 4\nsurplus: 0\nquantities: ruin_probability\n"
    )
    frame = ruinlab.run(tmp_path / "mine.yaml")
    assert frame.value[0] == pytest.approx(0.5)
    assert frame.attrs["facts"]["Skipped"] == "left out row 4, with a negative amount"


def test_a_file_serves_as_gains_and_in_a_mixture():
    keys = {"gain_rate": 1, "expense": 30, "strategy": None, "quantities": ["ruin_probability"]}
    assert table(DUAL, gains=FILE, **keys).equals(table(DUAL, gains=AMOUNTS, **keys))
    parts = [FILE, {"family": "constant", "value": 900}]
    claims = {"family": "mixture", "weights": [0.99, 0.01], "components": parts}
    frame = table(FROM_ZERO, claims=claims, claim_rate=1)
    assert frame.value[0] == pytest.approx((0.99 * AMOUNTS.mean() + 9) / 4000)


def test_a_fit_above_a_threshold_keeps_the_expected_claims():
    fitted = result(FROM_ZERO, claims=FILE | {"fit": "best", "threshold": 10})
    assert fitted.rows[0]["value"] == pytest.approx(table(FROM_ZERO).value[0], rel=0.01)
    assert facts_of(fitted)["Fitted law"].startswith("lognormal")
    assert not fitted.warnings
    quantiles, tail = fitted.figures[-1].figure.panels
    assert np.median(quantiles.series[1].x / quantiles.series[1].y) == pytest.approx(1, abs=0.02)
    assert tail.log_x and tail.log_y and tail.series[0].x[-1] == AMOUNTS.max()


def test_a_poor_fit_gives_a_warning():
    with pytest.warns(UserWarning, match="fits poorly"):
        table(FROM_ZERO, claims=FILE | {"fit": "exponential"})


@pytest.mark.parametrize("rate", [None, 63])
def test_the_interval_has_the_width_that_theory_gives(rate):
    # A loading sets the premium once: were it set anew in each resample, ruin would not vary.
    keys = {"premium": None, "loading": 1, "claim_rate": rate, "tolerance": 1e-3}
    row = table(FROM_ZERO, uncertainty={"resamples": 199, "confidence": 0.8}, **keys).iloc[0]
    spread = AMOUNTS.std() if rate else math.sqrt(np.mean(AMOUNTS**2))
    deviation = 0.5 * spread / AMOUNTS.mean() / math.sqrt(AMOUNTS.size)
    assert row.value_low < row.value == pytest.approx(0.5) and row.value < row.value_high
    assert row.value_high - row.value_low == pytest.approx(2 * 1.2816 * deviation, rel=0.2)


def test_the_seed_decides_the_resamples_of_a_fit():
    def ends(seed):
        claims = FILE | {"fit": "lomax", "threshold": 10}
        uncertainty = {"resamples": 3, "confidence": 0.5, "seed": seed}
        return table(FROM_ZERO, claims=claims, uncertainty=uncertainty).value_low[0]

    assert ends(1) == ends(1) != ends(2)


def test_a_resample_with_no_admissible_level_pays_nothing():
    keys = {"premium": 3100, "surplus": 600}
    keys |= {"horizon": 5, "tolerance": 1e-3}
    limit = 1.1 * table(FROM_ZERO, **keys).value[0]
    keys |= {"strategy": barrier("optimal"), "ruin_limit": limit, "quantities": ["dividends"]}
    with pytest.warns(UserWarning, match=r"in \d of 9 resamples no level meets ruin_limit"):
        row = table(FROM_ZERO, uncertainty={"resamples": 9, "confidence": 0.8}, **keys).iloc[0]
    assert row.level_low < row.level < row.level_high == math.inf
    assert 0 == row.value_low < row.value < row.value_high


def test_a_resample_with_no_answer_counts_against_both_ends():
    def ends(failures, count=19):
        solved = [{"value": [k], "error": [0], "level": [None]} for k in range(count - failures)]
        row = {"quantity": "deficit"}
        resamples = solved + [{"failure": "the mean is infinite"}] * failures
        warnings = add_intervals([row], resamples, Bootstrap(count, 1, 0.8), searched=False)
        return row["value_low"], row["value_high"], len(warnings)

    assert [ends(0), ends(1), ends(2)] == [(1, 17, 0), (0, 17, 1), (None, None, 1)]
    assert ends(0, count=5) == (0, 4, 1)


@pytest.mark.filterwarnings("ignore:in . of 9 resamples")
def test_the_danish_ten_year_decision(shared):
    scenario = {
        "model": "classical",
        "claims": {"file": shared / "data/danish.csv", "column": "Loss"},
        "loading": 0.2,
        "discount": 0.05,
        "surplus": 700,
        "horizon": 10,
        "quantities": ["dividends", "ruin_probability"],
        "tolerance": 1e-4,
    }
    uncertainty = {"resamples": 9, "confidence": 0.8}
    keys = {"strategy": barrier("optimal"), "ruin_limit": 0.05, "uncertainty": uncertainty}
    decided = table(scenario, **keys)
    dividends, ruin = decided.to_dict("records")
    assert decided.attrs["facts"]["Estimated claim rate"].startswith("197.086 a year")
    assert 0.0498 < ruin["value"] <= 0.05
    assert dividends["level_low"] < dividends["level"] < dividends["level_high"]
    assert dividends["value_low"] < dividends["value"] < dividends["value_high"]
    method = {"type": "simulation", "paths": 10_000}
    simulated = table(scenario, strategy=barrier(dividends["level"]), method=method)
    gaps = np.abs(simulated.value - [dividends["value"], ruin["value"]])
    assert np.all(gaps < 4 * simulated.error)
