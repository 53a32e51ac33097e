"""Reported errors are honest: seeded random scenarios against exact answers."""

import math
import warnings

import exact
import numpy as np

import ruinlab


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(math.log(low), math.log(high))))


def random_scenario(rng, kind):
    """A scenario in arbitrary units of money and time, and its exact value for each row."""
    money, claim_rate = log_uniform(rng, 1e-3, 1e9), log_uniform(rng, 0.01, 1000)
    endless = kind in ("for ever", "constant for ever", "lomax")
    loading = rng.uniform(0.05 if endless else -0.3, 0.8)
    premium = (1 + loading) * claim_rate * money
    shortest, longest = (0.3, 1000) if kind == "exponential" else (0.3, 40)
    horizon = math.inf if endless else log_uniform(rng, shortest, longest) / claim_rate
    scenario = {
        "model": "classical",
        "claim_rate": claim_rate,
        "premium": premium,
        "surplus": money * log_uniform(rng, 0.05, 20),
        "horizon": horizon,
        "quantities": ["ruin_probability"],
        "tolerance": 10.0 ** -rng.integers(4, 8),
    }
    u, rates = scenario["surplus"], {"claim_rate": claim_rate, "premium": premium}
    if kind.startswith("constant"):
        scenario |= {"claims": {"family": "constant", "value": money}, "tolerance": 1e-4}
        in_claims = {"claim_rate": claim_rate, "premium": premium / money}
        return scenario, [exact.constant_claims_ruin(u / money, horizon, **in_claims)]
    if kind == "gamma":
        shape = log_uniform(rng, 0.3, 8)
        law = {"shape": shape, "rate": shape / money}
        scenario["claims"] = {"family": "gamma", **law}
        return scenario, [exact.gamma_claims_ruin(u, horizon, **law, **rates)]
    if kind == "lomax":
        shape = rng.uniform(2.2, 5)
        law = {"shape": shape, "scale": (shape - 1) * money}
        scenario["claims"] = {"family": "lomax", **law}
        return scenario, [exact.lomax_ultimate_ruin(u, **law, **rates)]

    level = money * log_uniform(rng, 0.5, 30)
    threshold = {"type": "threshold", "dividend_rate": premium * rng.uniform(0.03, 0.7)}
    strategy = [None, {"type": "barrier"}, {"type": "barrier"}, threshold][rng.integers(4)]
    model = {"discount": claim_rate * log_uniform(rng, 1e-4, 0.1), **rates}
    restart = bool(rng.random() < 0.25)
    scenario |= {
        "claims": {"family": "exponential", "rate": 1 / money},
        "discount": model["discount"],
        "on_ruin": "restart" if restart else "stop",
        "quantities": ["deficit"] if endless else ["ruin_probability", "deficit"],
    }
    if strategy:
        scenario["strategy"] = model["strategy"] = {**strategy, "level": level}
        scenario["quantities"].append("dividends")
    return scenario, [
        exact.exponential_claims(name, u, horizon, rate=1 / money, restart=restart, **model)
        for name in scenario["quantities"]
    ]


KINDS = {
    "exponential": 110,
    "for ever": 30,
    "gamma": 25,
    "constant": 15,
    "constant for ever": 20,
    "lomax": 10,
}


def error_ratios(seed):
    """For each scenario, the largest ratio of a true error to the reported one."""
    rng = np.random.default_rng(seed)
    for kind, count in KINDS.items():
        for _ in range(count):
            scenario, truths = random_scenario(rng, kind)
            with warnings.catch_warnings():
                # A missed tolerance is allowed here; a wrong error is not.
                warnings.simplefilter("ignore", ruinlab.AccuracyWarning)
                table = ruinlab.run(scenario).set_index("quantity").loc[scenario["quantities"]]
            # The exact answers are themselves computed, to about 1e-11 of the quantity's scale.
            unit = scenario["premium"] / scenario["claim_rate"]
            scale = [1.0 if name == "ruin_probability" else unit for name in table.index]
            missed = np.abs(table["value"] - truths) - 1e-11 * np.maximum(scale, np.abs(truths))
            yield float(np.max(missed / np.maximum(table["error"], 1e-300))), scenario, table


def test_true_errors_stay_within_the_reported_ones():
    ratios = np.array([ratio for ratio, _, _ in error_ratios(seed=1)])
    assert ratios.size >= 200
    assert np.mean(ratios <= 1) >= 0.99
    assert ratios.max() <= 10
