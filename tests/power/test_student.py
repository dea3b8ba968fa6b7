import numpy as np
import pytest
from scipy import integrate, stats

from assurance.power.student import upper_tail
from tests.studies import means, row


@pytest.mark.parametrize("df", [1, 1.3, 2, 6, 15.9, 16, 25, 60, 1000, 2e7])
@pytest.mark.parametrize("alpha", [0.5, 0.2, 0.025, 1e-4, 1e-9])
@pytest.mark.parametrize("points", [40, 1001])
def test_the_short_sum_is_the_noncentral_t(df, alpha, points):
    t = stats.t.isf(alpha, df)
    ncp = np.append(np.linspace(-8, 10, points), np.linspace(0, min(7 * t, 9e3), points))
    np.testing.assert_allclose(upper_tail(t, df, ncp), stats.nct.sf(t, df, ncp), rtol=0, atol=3e-8)


@pytest.mark.parametrize(
    ("n", "alpha", "bound"), [(2, 0.05, 4), (2, 0.001, 30), (5, 0.05, 1.3), (40, 0.025, 0.47), (3000, 0.05, 0.043)]
)
def test_equivalence_integrates_over_the_sample_sd(n, alpha, bound):
    df, se, difference = 2 * n - 2, np.sqrt(2 / n), bound / 7
    t, sd = stats.t.isf(alpha, df), stats.chi(df, scale=df**-0.5)

    def both_reject(s):
        return sd.pdf(s) * (
            stats.norm.cdf(bound - t * s * se, difference, se) - stats.norm.cdf(t * s * se - bound, difference, se)
        )

    expected = integrate.quad(both_reject, sd.ppf(1e-13), min(bound / (t * se), sd.isf(1e-13)), epsabs=1e-11)[0]
    found = row(means(difference, 1, n, "t", alternative="equivalence", bounds=[-bound, bound], alpha=alpha))
    assert found["power"] == pytest.approx(expected, abs=1e-8)
