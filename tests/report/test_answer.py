"""The headline, its key figures, and what is said of power at assumed values."""

import math

import pytest
from scipy import stats

import assurance
from assurance.report.document import Chart, KeyFigures, Table
from assurance.report.sections import assembly, scenario_comparison
from assurance.report.sections.answer import answer, context, key_figures
from assurance.report.sections.protocol import protocol
from assurance.report.sections.simulation import simulation
from tests.studies import focus, means, normal, opening, solving, study

PHASE_II = {"source": {"kind": "estimate", "estimate": 4, "se": 2, "label": "the phase II trial"}}
SIZED = means(PHASE_II, 12, {}, "t", assumed={"difference": 5}, criterion="power_assumed", **solving(0.9))
LOOKS = {"looks": [0.5], "efficacy": {"rule": "obrien-fleming"}}
SEEN = {"information": 0.5, "z": 1.2}


def figures(data):
    return {label: value for label, value, _ in key_figures(focus(data))}


def test_a_plain_calculation():
    data = means(5, 12, {}, "t", dropout=0.1, **solving(0.9))
    assert answer(focus(data)) == "For 90% power the trial needs 123 subjects per group (246 in all)."
    assert figures(data) == {
        "Subjects in all": "246",
        "Subjects to enrol": "274",
        "Power": "90.2%",
        "Significant if observed": "≥ 3.01",
    }


def test_power_comes_first_and_the_chance_of_success_beside_it():
    chosen = focus(SIZED)
    assert answer(chosen).startswith("For 90% power at a difference in means of 5 the trial needs 123 subjects per")
    assert list(figures(SIZED).items())[1:3] == [("Chance of success", "65.3%"), ("Power as assumed", "90.2%")]
    assert protocol(chosen)[2].startswith(
        "The trial needs 123 subjects per group (246 in all) for 90% power at a difference in means of 5; the power is "
        "then 90.2%. Given the result of the phase II trial, the chance of success (the assurance) is 65.3%."
    )


def test_a_target_out_of_reach_names_the_assumed_value_and_has_no_figures():
    chosen = focus(SIZED | {"assumed": {"difference": -5}})
    assert answer(chosen).startswith("Power of 90% at a difference in means of −5 cannot be reached.")
    assert "points the wrong way" in answer(chosen)
    assert key_figures(chosen) == []


def test_the_main_chart_marks_both_figures_and_the_simulation_checks_both():
    result = assurance.run(SIZED)
    chart = next(b for s in assembly.report(result).sections for b in s.blocks if isinstance(b, Chart))
    marked = [trace.y[0] for trace in chart.traces if trace.kind == "markers"]
    assert marked == pytest.approx([0.6525, 0.9023], abs=1e-4)
    table = next(block for block in simulation(result, focus(SIZED)) if isinstance(block, Table))
    assert [row[0] for row in table.rows] == ["Power at the assumed values", "Assurance"]
    assert [row[2] for row in table.rows] == pytest.approx([0.9023, 0.6525], abs=0.008)


def test_scenarios_that_share_a_power_differ_in_assurance():
    sceptical = SIZED | {"parameters": {"difference": normal(2, 2), "sd": 12}}
    chosen = focus(SIZED)
    result = assurance.run(SIZED | {"scenarios": [{"name": "Sceptical", "study": sceptical}]})
    table = scenario_comparison.compare_saved(result, 0, chosen.variant.meter)[0]
    found = dict(zip((column.label for column in table.columns), zip(*table.rows, strict=True), strict=True))
    assert found["Power as assumed"] == pytest.approx((0.9023, 0.9023), abs=1e-4)
    assert found["Assurance"] == pytest.approx((0.6525, focus(sceptical).row["assurance"]), abs=1e-4)


def test_a_trial_under_way_leads_with_its_chance_now_and_hides_the_plan():
    data = means(normal(4, 2), 12, interim=LOOKS, observed=SEEN, dropout=0.1)
    chosen, found = focus(data), figures(data)
    assert list(found) == [
        "Chance of success now",
        "Conditional power",
        "Conditional power at the trend",
        "At the outset",
    ]
    assert answer(chosen) == f"The chance of success is now {found['Chance of success now']}."
    assert found["Conditional power"] == f"{chosen.row['conditional_power']:.1%}"


def test_conditional_power_is_at_the_assumed_values_if_there_are_any():
    data = means(normal(2, 2), 12, observed=SEEN, assumed={"difference": 5})
    drift = 5 / 12 / math.sqrt(2 / 100)
    power = stats.norm.cdf((1.2 * math.sqrt(0.5) + drift / 2 - stats.norm.isf(0.025)) / math.sqrt(0.5))
    assert figures(data)["Conditional power"] == f"{power:.1%}"
    assert f"{power:.1%} at a difference in means of 5" in context(focus(data))


@pytest.mark.parametrize(
    ("data", "wanted"),
    [
        (means(normal(4, 2), 12), ["Assurance", "Power at the prior means", "Ceiling", "Significant if observed"]),
        (
            means(normal(4, 2), 12, interim=LOOKS, success={"trials": 2}, dropout=0.1),
            ["Subjects to enrol", "Chance of stopping early", "One trial alone", "Power at the prior means"],
        ),
        (opening("survival-event-driven"), ["Events in all", "Final analysis expected", "Assurance"]),
        (study("proportion-one-group", "binomial", {"p": 0.6}, {"n": 41}, null=0.4), ["Power", "Significant count"]),
    ],
)
def test_features_compete_for_four_places(data, wanted):
    found = key_figures(focus(data))
    assert [figure.label for figure in found][: len(wanted)] == wanted
    assert len(found) <= 4
    assert all(isinstance(words, str) and words for figure in found for words in figure)
    assert assembly.report(assurance.run(data)).sections[0].blocks[1] == KeyFigures(found)
