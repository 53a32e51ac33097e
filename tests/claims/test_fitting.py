from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats

from ruinlab.claims.families import Exponential, Gamma, Lognormal, Lomax, Pareto, Weibull
from ruinlab.claims.fitting import fit, goodness, rank
from ruinlab.claims.frozen import as_distribution
from ruinlab.errors import InputError

TRUTHS = {
    "exponential": (Exponential(0.5), stats.expon),
    "gamma": (Gamma(2.5, 0.8), stats.gamma),
    "lognormal": (Lognormal(0.7, 0.9), stats.lognorm),
    "weibull": (Weibull(0.7, 2), stats.weibull_min),
    "lomax": (Lomax(2.2, 3), stats.lomax),
    "pareto": (Pareto(1.8, 1), stats.pareto),
}


def drawn(family):
    return TRUTHS[family][0].sample(np.random.default_rng(7), 2000)


@pytest.mark.parametrize("family", TRUTHS)
def test_the_fit_is_scipys(family):
    amounts, theirs = drawn(family), TRUTHS[family][1]
    reference = theirs(*theirs.fit(amounts, floc=0))
    ours = fit(amounts, family)
    assert ours.is_maximum
    assert ours.parameters == pytest.approx(asdict(as_distribution(reference)), rel=1e-3)
    assert ours.log_likelihood == pytest.approx(reference.logpdf(amounts).sum(), abs=1e-4)


@pytest.mark.parametrize("family", TRUTHS)
def test_a_fit_above_a_threshold_recovers_the_law_and_models_the_reported_claims(family):
    amounts = TRUTHS[family][0].ppf((np.arange(5000) + 0.5) / 5000)
    reported = amounts[amounts > 1]
    found = fit(reported, family, threshold=1)
    truth = {name: getattr(TRUTHS[family][0], name) for name in found.parameters}
    assert found.parameters == pytest.approx(truth, rel=0.02)
    assert found.law.cdf(1.0) == 0
    assert found.law.limited_mean(20.0) == pytest.approx(np.minimum(reported, 20).mean(), rel=0.02)


@pytest.mark.parametrize("family", TRUTHS)
def test_the_unit_of_money_changes_nothing(family):
    amounts = drawn(family)
    amounts = amounts[amounts > 1]
    small, large = fit(amounts, family, 1), fit(amounts * 1e9, family, 1e9)
    assert large.law.sf(5e9) == pytest.approx(small.law.sf(5.0), rel=1e-6)


@pytest.mark.parametrize("family", ["gamma", "lognormal", "lomax", "pareto"])
def test_the_true_family_ranks_first(family):
    assert rank(drawn(family))[0].family == family


def test_a_likelihood_with_no_maximum_is_marked():
    # Lomax tends to the exponential law on a lighter tail than that.
    amounts = drawn("gamma")
    limit = fit(amounts, "lomax")
    assert not limit.is_maximum
    assert limit.law.mean == pytest.approx(amounts.mean(), rel=1e-3)
    assert rank(amounts)[-1].family == "lomax"


def test_goodness_is_scipys():
    amounts, law = drawn("gamma"), Lognormal(1, 0.7)
    tests = stats.kstest(amounts, law.cdf), stats.cramervonmises(amounts, law.cdf)
    assert goodness(law, amounts) == pytest.approx([test.statistic for test in tests])


@pytest.mark.parametrize(
    ("amounts", "threshold", "message"),
    [([1, 1, 2], None, "3 different"), ([0, 1, 2], None, "above 0"), ([1, 2, 3], 2, "below")],
)
def test_what_cannot_be_fitted_is_refused(amounts, threshold, message):
    with pytest.raises(InputError, match=message):
        fit(np.array(amounts, dtype=float), "gamma", threshold)


def test_a_family_that_cannot_be_fitted_leaves_the_others_ranked():
    amounts = 1000 + np.random.default_rng(1).exponential(1, 300)
    families = [each.family for each in rank(amounts, 1000)]
    assert "pareto" in families and "exponential" not in families
