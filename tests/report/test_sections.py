"""The analyses, charts and comparisons, against closed forms for a z-test with a normal prior."""

from functools import partial

import numpy as np
import pytest
from scipy.stats import norm

import assurance
from assurance.engine.integration.meter import Meter
from assurance.engine.supplements.focus import focus_on
from assurance.examples import examples_of
from assurance.procedures import PROCEDURES
from assurance.report.charts import result_charts
from assurance.report.document import Chart, Guide, Paragraph, Table, Terms
from assurance.report.formats import FORMATS, render
from assurance.report.render import interactive
from assurance.report.sections import (
    alternatives,
    assembly,
    scenario_comparison,
    sensitivity,
    simulation,
    split,
    tables,
)
from assurance.report.sections.answer import answer, context
from assurance.report.sections.protocol import protocol
from assurance.report.sections.supplements import SUPPLEMENTS
from assurance.report.wording.rows import row_label
from tests.report.test_formats import reported, words_in
from tests.report.test_wording import FAVOURABLE
from tests.studies import focus, means, normal, proportions, solving, study


def chance_of_benefit(mean, sd, n1=100, n2=None):
    error = 3 * (1 / n1 + 1 / (n2 or n1)) ** 0.5
    return norm.cdf((mean - norm.isf(0.025) * error) / np.hypot(error, sd))


def of_kind(kind, blocks):
    return [block for block in blocks if isinstance(block, kind)]


def test_the_split_follows_the_favourable_criterion():
    (table,) = of_kind(Table, split.effect_and_split(None, focus(means(normal(0.2, 1), **FAVOURABLE))))
    benefit, none, whole = table.rows
    assert (benefit[0], benefit[1]) == ("Benefit", pytest.approx(norm.cdf(0.2)))
    assert [benefit[2] + none[2], whole[2]] == pytest.approx([chance_of_benefit(0.2, 1)] * 2, abs=2e-6)
    assert none[3] < 0.025


def test_an_effect_short_of_a_threshold_is_not_a_false_positive():
    (table,) = of_kind(Table, split.effect_and_split(None, focus(means(normal(1, 1), success={"estimate": 1}))))
    assert table.rows[1][:2] == ["In H0 (false positives)", pytest.approx(norm.cdf(-1))]


def test_sensitivity_follows_the_criterion():
    (table,) = of_kind(Table, sensitivity.sensitivity(None, focus(means(normal(0.2, 1), **FAVOURABLE))))
    expected = [chance_of_benefit(*prior) for prior in ((-0.8, 1), (1.2, 1), (0.2, 0.5), (0.2, 2), (0.2, 0))]
    assert table.rows[0][1:] == pytest.approx(expected, abs=5e-4)
    conditional = means(normal(1, 0.5), relevant=0.5, criterion="conditional_assurance")
    (table,) = of_kind(Table, sensitivity.sensitivity(None, focus(conditional)))
    moved = focus(conditional | {"parameters": {"difference": normal(0.5, 0.5), "sd": 3}}).row
    assert table.rows[0][1] == pytest.approx(moved["conditional_assurance"], abs=5e-4)


def test_the_charts_follow_the_favourable_criterion():
    result = assurance.run(means(normal(-0.5, 1), **FAVOURABLE))
    (drawn,) = result_charts.size_curves(result, 0, Meter())
    sizes = np.array(drawn.curve_totals) / 2
    assert drawn.curve.success == pytest.approx([chance_of_benefit(-0.5, 1, n) for n in sizes], abs=2e-3)
    assert drawn.curve.power == pytest.approx([chance_of_benefit(-0.5, 0, n) for n in sizes])
    assert drawn.row_powers == pytest.approx([chance_of_benefit(-0.5, 0)])
    assert result_charts.against_size(result, 0, [drawn]).guides[0].at == pytest.approx(norm.cdf(-0.5))
    power = result_charts.over_effect(focus_on(result, 0, Meter())).traces[-1]
    assert power.y == pytest.approx(chance_of_benefit(power.x, 0))


@pytest.mark.parametrize(("target", "anchors"), [(0.7, ["top", "bottom"]), (0.8, ["bottom", "top"])])
def test_the_labels_of_target_and_ceiling_face_away_from_each_other(target, anchors):
    chart = Chart("", "", "y", [], [Guide("y", target, "Target"), Guide("y", 0.75, "Ceiling", is_limit=True)])
    assert [label["yanchor"] for label in interactive.figure(chart)["layout"]["annotations"]] == anchors


def test_the_methods_are_compared_on_the_criterion():
    data = proportions(normal(0.3, 0.05), 0.4, 40, **FAVOURABLE)
    result = assurance.run(data)
    (table,) = of_kind(Table, alternatives.compare_methods(result, focus_on(result, 0, Meter())))
    exact = assurance.run(data | {"power_method": "exact"}).rows[0]
    assert table.rows[0][1:3] == pytest.approx([result.rows[0]["assurance_favourable"], exact["assurance_favourable"]])
    assert exact["assurance_favourable"] < 0.01 < 0.1 < exact["assurance"]


def test_the_comparison_of_tests_has_the_manuals_figures():
    result = assurance.run(
        next(e for e in examples_of("proportions-difference-power") if "example 4: exact" in e.name).study
    )
    first = focus_on(result, 0, Meter())
    power, alpha = of_kind(Table, alternatives.compare_tests(result, first))
    assert power.shown[0] == ["Pooled z", "0.5930", "0.6909", "0.7685", "0.8315"]
    assert alpha.shown[-1] == ["Gart-Nam", "0.0253", "0.0253", "0.0253", "0.0252"]
    assert of_kind(Table, alternatives.compare_methods(result, first))[0].shown[0][1:3] == ["0.59849", "0.60124"]


def test_the_simulation_names_the_normal_approximation():
    data = proportions(0.3, 0.02, 20, "z-unpooled")
    assert "gap comes from the large-sample normal approximation" in simulation.simulation(None, focus(data))[0].text
    assert "inside" in simulation.simulation(None, focus(data | {"power_method": "exact"}))[0].text


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_analysis_that_applies_has_figures_for_each_opening_example(procedure, monkeypatch):
    monkeypatch.setattr(simulation, "simulate", partial(simulation.simulate, trials=500))
    result = reported(procedure)[0]
    for supplement in (one for one in SUPPLEMENTS if one.applies(result.study)):
        blocks = supplement.blocks(result, focus_on(result, assembly.default_row(result), Meter()))
        figures = [x for table in of_kind(Table, blocks) for row in table.rows for x in row if isinstance(x, float)]
        figures += [y for chart in of_kind(Chart, blocks) for trace in chart.traces for y in trace.y]
        assert figures and np.isfinite(figures).all(), supplement.key
        assert not any("nan" in block.text.split() for block in of_kind(Paragraph, blocks)), supplement.key


def test_scenarios_are_compared_at_their_own_size_and_at_one_common_size():
    def scenario(mean, size):
        return means(normal(mean, 0.4), size=size, **solving(0.7), **FAVOURABLE)

    others = {"Sceptical": scenario(0.6, {}), "Unequal": scenario(1, {"parts1": 2, "parts2": 1}), "No": scenario(0, {})}
    result = assurance.run(scenario(1, {}) | {"scenarios": [{"name": k, "study": s} for k, s in others.items()]})
    section = next(
        section for section in assembly.report(result).sections if section.heading == scenario_comparison.HEADING
    )
    own, common = of_kind(Table, section.blocks)
    n, sceptical = (next(n for n in range(2, 9999) if chance_of_benefit(mean, 0.4, n) >= 0.7) for mean in (1, 0.6))
    third = -(-2 * n // 3)
    assert [own.rows[index][2] for index in (0, 1, 3)] == [f"{n} + {n}", f"{sceptical} + {sceptical}", "unreachable"]
    assert [row[0] for row in common.rows] == ["Present inputs", *others]
    assert common.rows[2][1] == f"{2 * third} + {third}"
    priors_and_sizes = ((1, 0.4, n), (0.6, 0.4, n), (1, 0.4, 2 * third, third), (0, 0.4, n))
    assert [row[2] for row in common.rows] == pytest.approx([chance_of_benefit(*x) for x in priors_and_sizes], abs=1e-6)
    ends = [trace.x[-1] for trace in of_kind(Chart, section.blocks)[0].traces if trace.name]
    assert ends == pytest.approx([4 * sceptical] * 4, abs=3)
    differences = dict(of_kind(Terms, section.blocks)[0].entries)
    assert ("mean 0.6" in differences["Sceptical"], "standard deviation" in differences["Sceptical"]) == (True, False)


def test_scenarios_say_how_their_plans_and_methods_differ():
    others = {"Looks": proportions(interim={"looks": [0.5]}), "Exact": proportions(power_method="exact")}
    result = assurance.run(proportions(scenarios=[{"name": name, "study": data} for name, data in others.items()]))
    differences = dict(scenario_comparison.compare_saved(result, 0, Meter())[-1].entries)
    assert differences["Looks"].startswith("One interim analysis")
    assert differences["Exact"] == "Power calculation: Exact."


def test_a_scenario_that_is_the_present_study_is_listed_once_and_other_units_share_no_size():
    subjects = study("survival-logrank", "logrank", {"hazard_ratio": 0.7, "event_probability": 0.5}, 200)
    subjects |= {"alternative": "less"}
    events = subjects | {"parameters": {"hazard_ratio": 0.7}, "size": {"n1": 90}}
    saved = [{"name": "Events", "study": events}, {"name": "Subjects", "study": subjects}]
    own, *common = of_kind(
        Table,
        scenario_comparison.compare_saved(assurance.run(subjects | {"scenarios": saved, "title": "New"}), 0, Meter()),
    )
    assert [row[:2] for row in own.rows] == [["Subjects", "200 + 200 subjects"], ["Events", "90 + 90 events"]]
    assert not common


IMPOSSIBLE_FIRST = study("proportions-difference", "z-pooled", {"difference": [0.5, 0.1], "p2": 0.7}, 100, dropout=0.1)


@pytest.mark.parametrize(
    "keys",
    [
        {"solve_for": "power", "null": 0.01},
        {"size": {}, **solving(0.8)},
        {"size": {"max": 10}, **solving(0.8)},
        {"size": {"n1": [2, 100], "ratio": 0.25}, "parameters": {"p1": normal(0.6, 0.1), "p2": 0.4}},
        {"size": {"n1": [2, 100], "ratio": 0.25}, "parameters": {"p2": 0.4}, "solve_for": "effect_size", "target": 0.8},
    ],
    ids=["power", "size", "unreachable", "priors", "effect"],
)
def test_an_impossible_row_is_marked_and_the_rest_reported(keys):
    data = IMPOSSIBLE_FIRST | keys
    result = assurance.run(data | {"scenarios": [{"name": "Impossible", "study": data | {"alpha": 0.01}}]})
    first = focus_on(result, 0, Meter())
    why = f"This combination of values cannot be computed. {first.row['note']}"
    assert (first.row["status"], answer(first), protocol(first)) == ("impossible", why, [why])
    assert "%" not in context(first)
    assert row_label(result.study, first.row, first.origin).endswith("impossible")
    assert "Row 1" in dict(tables.row_notes(result))
    document = assembly.report(result, 0)
    assert document.sections[0].blocks[0].text == answer(focus_on(result, 1, Meter()))
    for extension in FORMATS if "null" in keys else ["html"]:
        assert first.row["note"] in words_in(render(document, extension), extension)
