"""What reports say about interim looks, success rules and a trial under way."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import assurance
from assurance.engine.model.updating import Update
from assurance.engine.supplements import looks
from assurance.engine.supplements.outlook import outlook, updated_effect
from assurance.report.charts import interim_charts
from assurance.report.charts.result_charts import curve_against_size
from assurance.report.features import registry as features
from assurance.report.sections.answer import answer, context
from assurance.report.sections.protocol import protocol
from assurance.report.sections.simulation import simulation
from tests.decisions.test_observed import closed_form, seen
from tests.studies import focus, means, normal, row, solving

PLAN = {"looks": [0.5], "futility": {"rule": "z", "values": [0]}}


def section(data):
    (only,) = features.sections(assurance.run(data), focus(data))
    return only.blocks


def test_the_boundary_table_is_the_textbook_one():
    """O'Brien-Fleming spending at half way, one-sided 2.5%, as rpact 3.3.4 prints it."""
    bounds = section(means(normal(1, 0.5), interim=PLAN))[0]
    assert bounds.shown == [
        ["Look 1", "100", "2.963", "0.00153", "1.78", "0.000", "0.5", "0", "0.00153"],
        ["Final", "200", "1.969", "0.0245", "0.835", "–", "–", "–", "0.02500"],
    ]


def test_the_chances_of_stopping_under_h0_and_at_the_prior_means():
    table = section(means(normal(1, 0.5), interim=PLAN))[2]
    first = dict(zip((column.label for column in table.columns), table.rows[0], strict=True))
    mean = 1 / (3 * np.sqrt(2 / 50))
    assert first["Futility, H0"] == pytest.approx(0.5)
    assert first["Futility, prior means"] == pytest.approx(special.ndtr(-mean))
    assert first["Success, prior means"] == pytest.approx(special.ndtr(mean - 2.962588), abs=1e-6)


def test_how_often_futility_stops_a_drug_that_works():
    se = 3 * np.sqrt(2 / 50)
    stopped = integrate.quad(lambda x: stats.norm.pdf(x, 1, 0.8) * special.ndtr(-x / se), 0, 9)[0]
    found = looks.futility_when_it_works(focus(means(normal(1, 0.8), interim=PLAN)).model)
    assert found == pytest.approx(stopped / special.ndtr(1.25), abs=2e-4)


def test_the_cost_against_a_single_analysis():
    single = means(normal(1, 0.5), size={}, **solving(0.7))
    planned, needed = row(single | {"interim": PLAN}), row(single)["n"]
    words = section(single | {"interim": PLAN})[-1].text
    assert f"this size has {row(means(normal(1, 0.5), size=planned['n1']))['assurance']:.1%} assurance" in words
    assert f"with {needed} subjects, {planned['n'] - needed} fewer" in words


def test_the_protocol_states_the_plan():
    words = " ".join(protocol(focus(means(interim=PLAN))))
    assert "One interim analysis is planned, after 50% of the subjects" in words
    assert "stops for efficacy if z exceeds 2.963 (nominal one-sided p 0.0015" in words
    assert "non-binding" in words


def test_the_bars_hold_all_of_the_probability():
    chosen = focus(means(normal(0.3, 1), alternative="two-sided", interim={"looks": [0.3, 0.6]}))
    bars = {trace.name: sum(trace.y) for trace in interim_charts.stopping_probabilities(chosen).traces}
    assert sum(bars.values()) == pytest.approx(1)
    assert bars["Success"] == pytest.approx(chosen.row["assurance_favourable"], abs=2e-6)


def test_two_trials_are_shown_beside_one_and_beside_the_wrong_product():
    chosen = focus(means(normal(0.3, 0.15), 1, 200, success={"trials": 2}))
    assert "61.0%" in answer(chosen)
    assert "One trial alone has 71.8% assurance. Multiplying such figures would wrongly give 51.6%" in context(chosen)


@pytest.mark.parametrize(("threshold", "harder"), [(1, "the threshold"), (0.5, "significance")])
def test_a_threshold_is_shown_beside_the_estimate_that_is_significant(threshold, harder):
    words = context(focus(means(success={"estimate": threshold})))
    assert f"about 0.832 or more would be significant, so {harder} is the harder" in words


def test_the_outlook_and_the_updated_prior_are_the_normal_closed_forms():
    statistics = np.array([0.0, 1.0, 2.5])
    found = outlook(focus(means(normal(2.5, 1), 1, 2)).model, 0.4, statistics)
    assert found.predictive == pytest.approx(closed_form(2.5, 1, 0.4, statistics), abs=1e-3)
    updated = updated_effect(Update(focus(means(normal(2.5, 1), 1, 2, **seen(0.4, 0.5))).model))
    assert updated.ppf(0.5) == pytest.approx((2.5 + 0.5 * 0.4**0.5) / 1.4, abs=2e-3)


def test_the_simulation_compares_every_stop_and_the_update():
    words, table, _ = simulation(None, focus(means(normal(1, 0.5), interim=PLAN, observed={"look": 1})))
    assert [line[0] for line in table.rows] == [
        "Assurance",
        "Success at look 1",
        "Futility at look 1",
        "Success at the final analysis",
        "Predictive probability",
    ]
    assert all(abs(computed - simulated) < 0.008 for _, computed, simulated, *_ in table.rows)
    assert "The other figures agree too" in words.text


def test_figures_from_the_outset_are_not_passed_off_as_updated():
    data = means(normal(1, 0.5), interim=PLAN, observed={"information": 0.5, "z": 1.5})
    words = context(focus(data | {"size": {}, "solve_for": "sample_size", "target": 0.7}))
    assert words.index("chance of stopping early") < words.index("figures at the outset") < words.index("Conditional")
    chosen = focus(data)
    assert answer(chosen).startswith(f"The chance of success is now {chosen.row['predictive']:.1%}.")
    assert f"it was {chosen.row['assurance']:.1%}" in context(chosen)


def test_a_target_above_the_ceiling_gets_a_remedy_and_a_chart_of_the_sizes_that_matter():
    chosen = focus(means(normal(1, 1), 1, {}, solve_for="sample_size", target=0.9))
    assert context(chosen) == "Choose a target below the ceiling."
    drawn = curve_against_size([chosen])
    assert drawn.curve_totals[-1] < 10_000
    assert drawn.curve.success[-1] == pytest.approx(chosen.row["ceiling"], abs=0.02)
