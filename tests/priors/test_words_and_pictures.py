import numpy as np
import pytest
from scipy import integrate, stats

import assurance
from assurance.priors.effective_size import effective_sizes
from assurance.priors.marginal import Marginal, Points
from assurance.priors.spec import read_prior
from assurance.procedures import PROCEDURES
from assurance.report.charts.prior_charts import prior_traces
from assurance.report.document import Chart, Paragraph, Table
from assurance.report.sections.priors import priors
from assurance.report.wording.priors import describe
from tests.priors.test_sources import RESPONDERS, SOURCES
from tests.priors.test_trials import RESPONDERS as COUNTS
from tests.priors.test_trials import SIZES
from tests.studies import beta, focus, means, normal, proportions, row, study


def words(prior, key="proportions-difference", name="p1", **more):
    return describe(PROCEDURES[key], PROCEDURES[key].parameters[name], read_prior(prior), **more)


def test_a_prior_is_given_by_its_source_and_in_natural_terms():
    assert words({"source": RESPONDERS | {"label": "the phase II trial"}}) == (
        "For the treatment proportion, 28 of 60 subjects had the outcome in the phase II trial, giving a "
        "beta(29, 33) prior with mean 47% and 95% interval 35% to 59%."
    )


def test_a_source_that_no_longer_gives_the_prior_is_not_quoted():
    assert "28" not in words(beta(40, 33) | {"source": RESPONDERS})


def test_what_the_range_removed_is_stated():
    said = words(normal(0.9, 0.1))
    assert f"The {stats.norm.sf(1):.1%} of it that is impossible" in said
    assert f"leaves mean {stats.truncnorm(-9, 1, 0.9, 0.1).mean():.0%}" in said
    data = study("proportions-difference", "z-pooled", {"difference": normal(0.1, 0.1), "p2": 0.8}, 300)
    assert any(isinstance(block, Paragraph) and "15.9%" in block.text for block in priors(focus(data)).blocks)


def test_only_a_point_mass_at_no_effect_is_called_a_chance_of_no_effect():
    def said(point, *place, **more):
        return words(assurance.robust_prior(beta(7, 3), point, weight=0.25), *place, **more)

    assert "a 25% chance of no effect" in said(1, "survival-logrank", "hazard_ratio")
    assert "no effect" not in said(0.9, "survival-logrank", "hazard_ratio")
    assert "no effect" in said(0.4, "proportion-one-group", "p", nulls=[0.4])
    assert "no effect" not in said(0.4, "proportion-one-group", "p", nulls=[0.3])


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source["kind"])
def test_every_source_is_quoted(source):
    assert "the registry" in words({"source": source | {"label": "the registry"}}, "means-equal-variance", "difference")


def test_effective_sizes_are_those_of_their_definitions():
    assert effective_sizes(read_prior(beta(29, 33))) == pytest.approx((62, 62))
    parts = [(0.7, stats.beta(12, 30)), (0.3, stats.beta(3, 4))]

    def density(p):
        return sum(weight * law.pdf(p) for weight, law in parts)

    def information_ratio(p, step=1e-4):
        curvature = np.log(density(p - step) * density(p + step) / density(p) ** 2) / step**2
        return -curvature * p * (1 - p) * density(p)

    mean, square = (sum(weight * law.moment(order) for weight, law in parts) for order in (1, 2))
    expected = mean * (1 - mean) / (square - mean**2) - 1, integrate.quad(information_ratio, 2e-4, 1 - 2e-4)[0]
    mixture = read_prior(assurance.robust_prior(beta(12, 30), beta(3, 4), weight=0.3))
    assert effective_sizes(mixture) == pytest.approx(expected, rel=1e-3)


def test_the_report_has_the_trials_their_plot_and_assurance_at_each_heterogeneity():
    def data(heterogeneity):
        control = assurance.prior_from_arms(COUNTS, SIZES, heterogeneity=heterogeneity)
        return proportions(0.45, assurance.robust_prior(control, beta(1, 1)))

    blocks = priors(focus(data(1))).blocks
    _, trials, _, moves = (block for block in blocks if isinstance(block, Table))
    assert trials.rows[1] == ["Trial 2", 12, 44]
    (forest,) = (block for block in blocks if isinstance(block, Chart))
    wilson = stats.binomtest(23, 107).proportion_ci(method="wilson")
    assert np.array(forest.traces[0].ends)[:, 0] == pytest.approx(tuple(wilson))
    assert np.ravel(forest.traces[2].ends) == pytest.approx([0.110851, 0.471436], abs=1e-3)
    assert moves.rows[0][3] == pytest.approx(row(data(0.125))["assurance"], abs=5e-4)
    assert (moves.rows[3][0], moves.rows[3][3]) == ("Large (used)", pytest.approx(row(data(1))["assurance"], abs=5e-4))


def test_each_expert_is_drawn_under_the_pooled_prior():
    (chart,) = (block for block in priors(focus(means({"source": SOURCES[10]}))).blocks if isinstance(block, Chart))
    pooled, first, second = chart.traces
    np.testing.assert_allclose(first.y + second.y, pooled.y)
    assert first.x[np.argmax(first.y)] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("law", [stats.norm(2, 3), stats.uniform(1, 2)])
def test_the_density_of_draws_is_smooth_and_keeps_its_edges(law):
    draws = law.rvs(60_000, random_state=1)
    (trace,) = prior_traces(Marginal.of(Points(draws, np.full(len(draws), 1 / len(draws)))))
    np.testing.assert_allclose(trace.y, law.pdf(trace.x) / law.pdf(trace.x).max(), atol=0.05)
    assert np.abs(np.diff(trace.y, 2)).max() < 0.005


def test_a_value_that_many_draws_share_is_drawn_as_a_point_mass():
    draws = np.append(np.zeros(1000), stats.norm(2).rvs(3000, random_state=1))
    _, stems = prior_traces(Marginal.of(Points(draws, np.full(4000, 1 / 4000))))
    assert (stems.x, stems.y) == ([0], pytest.approx([0.25]))


def test_a_log_variance_is_also_given_as_a_cv():
    low, high = np.sqrt(np.expm1(10 * np.log1p(0.25**2) / stats.chi2.ppf([0.975, 0.025], 10)))
    said = words({"source": SOURCES[7] | {"log_variance": True}}, "means-ratio-crossover", "log_variance")
    assert said.endswith(f"CV has median 26% and 95% interval {low:.0%} to {high:.0%}.")
