"""What the answer, the protocol text and the reports say about a trial of several arms and endpoints."""

import io
import json

import numpy as np
import openpyxl
import pypdf
import pytest
from scipy import stats

import assurance
from assurance.cli.main import main
from assurance.engine.integration.meter import Meter
from assurance.engine.supplements import comparisons as analysis
from assurance.engine.supplements import insight
from assurance.engine.supplements.focus import focus_on
from assurance.report.charts import comparison_charts, result_charts
from assurance.report.charts.graph_chart import graph_chart
from assurance.report.document import Section, Table, Terms
from assurance.report.features import registry as features
from assurance.report.formats import render
from assurance.report.render import interactive
from assurance.report.render.slides import slide
from assurance.report.sections import assembly, scenario_comparison, tables
from assurance.report.sections.answer import answer, key_figures
from assurance.report.sections.method import bibliography
from assurance.report.sections.protocol import protocol
from assurance.report.sections.supplements import SUPPLEMENTS
from tests.studies import beta, means, normal, opening, proportions, solving, study

LABELS = {"treatment": "High dose", "control": "placebo", "endpoint": "Pain"}
LOW = {"name": "Low dose", "share": 0.6}
LOOKS = {"looks": [0.5], "efficacy": {"rule": "obrien-fleming"}}
Z = stats.norm.isf(0.025)


def endpoint(name, data, **more):
    return {key: data[key] for key in ("procedure", "test", "alternative", "parameters")} | {"name": name} | more


def trial(data, method="holm", needs="any", **keys):
    return data | {"labels": LABELS, "comparisons": {"method": method, "needs": needs, **keys}}


def co_primary(first=1.4, second=0.9, **more):
    return trial(means(first, **more), "none", "all", endpoints=[endpoint("Sleep", means(second))])


def run(data):
    result = assurance.run(data)
    return result, focus_on(result, 0, Meter())


def supplement(key, data):
    (found,) = (one for one in SUPPLEMENTS if one.key == key)
    return found.blocks(*run(data))


def rows_of(blocks, which=0):
    table = [block for block in blocks if isinstance(block, Table)][which]
    return {row[0]: dict(zip((column.label for column in table.columns), row, strict=True)) for row in table.rows}


def z_assurance(mean, sd=0.0, n=100, z=Z):
    error = 3 * np.sqrt(2 / n)
    return stats.norm.cdf((mean - z * error) / np.hypot(error, sd))


TWO_BY_TWO = trial(
    means(normal(1.2, 0.4), alternative="two-sided", alpha=0.05, dropout=0.1),
    "graph",
    [[1, 3], [2, 4]],
    arms=[{"name": "Low dose", "share": beta(6, 3)}],
    endpoints=[endpoint("Responders", proportions(beta(55, 45), alternative="two-sided"), population=0.6)],
    weights=[0.5, 0.5, 0, 0],
    transitions=[[0, 0.25, 0.75, 0], [0.5, 0, 0, 0.5], [0, 1, 0, 0], [1, 0, 0, 0]],
    correlation=0.4,
    prior_correlation=0.5,
)
SURVIVAL = opening("survival-event-driven")
ONE_GROUP = study("proportion-one-group", "binomial", {"p": 0.4}, {"n": 40}, null=0.2)
KINDS = {
    "a graph": TWO_BY_TWO,
    "only a further prior": co_primary(second=normal(1, 0.3)),
    "an arm's own prior": trial(means(normal(1, 0.3)), "dunnett", arms=[{"name": "Other", "prior": normal(1, 0.5)}]),
    "power as assumed": trial(
        means(normal(1, 0.3), alternative="two-sided", assumed={"difference": 1.2}, criterion="power_assumed"),
        arms=[LOW],
    ),
    "the effect": trial(means(solve_for="effect_size", target=0.8) | {"parameters": {"sd": 3}}, arms=[LOW]),
    "two trials with looks": trial(means(interim=LOOKS, success={"trials": 2}), "sequence", arms=[LOW]),
    "out of reach": trial(means(normal(0.2, 1), size={}, **solving(0.95)), "dunnett-step-down", arms=[LOW]),
    "dates": trial(
        SURVIVAL | {"interim": LOOKS, "solve_for": "assurance", "target": None, "size": {"events": 200}}, arms=[LOW]
    ),
    "counts": trial(ONE_GROUP, "hochberg", endpoints=[endpoint("Relief", ONE_GROUP, null=0.25)]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_trial_has_a_report_that_counts_no_harm_and_gives_no_lone_bound(kind):
    result, focus = run(KINDS[kind])
    costly = ["simulation", "sensitivity", *["strategies", "correlations", "methods"] * (kind in ("a graph", "dates"))]
    wanted = [x for x in SUPPLEMENTS if x.applies(result.study) and x.key not in costly]
    extras = [Section(one.heading, one.blocks(result, focus)) for one in wanted if focus.origin.sizes]
    words = str(assembly.report(result, extras=extras))
    assert "hypotheses will" in words
    for misleading in ("ither direction", "would be significant", "stopping early is", "Actual alpha", "differs from"):
        assert misleading not in words


def test_the_answer_is_about_the_whole_trial():
    _, focus = run(co_primary())
    first, second = z_assurance(1.4), z_assurance(0.9)
    assert answer(focus).endswith(
        f"power is {first * second:.1%}. Success means a significant result for both endpoints."
    )
    figures = {figure.label: figure.value for figure in key_figures(focus)}
    assert figures["Least likely: Sleep"] == f"{second:.1%}"
    assert figures["At least one significant"] == f"{1 - (1 - first) * (1 - second):.1%}"


def test_the_chance_of_success_keeps_the_first_place_among_the_key_figures():
    assert key_figures(run(TWO_BY_TWO)[1])[0].label == "Assurance"


def test_subjects_and_events_say_which_comparison_they_count():
    assert "counts one treatment arm and placebo together" in " ".join(protocol(run(KINDS["dates"])[1]))
    data = study("survival-logrank", "logrank", {"hazard_ratio": 0.7}, 150, alternative="less")
    result, focus = run(trial(data, endpoints=[endpoint("Progression", data, size={"n1": 200})]))
    assert "The events are those for “Pain”." in answer(focus)
    assert "with its final analysis at 400 events" in " ".join(protocol(focus))
    assert comparison_charts.each_against_size(focus).x_label == "Total events for “Pain”"
    assert dict(tables.results_table(result).definitions.entries)["Events"].endswith("for “Pain”.")


def test_the_hypothesis_that_holds_a_sequence_back_need_not_be_the_least_likely():
    result, focus = run(trial(means(0.9), "sequence", "all", endpoints=[endpoint("Sleep", means(1.4))]))
    blocks = features.sections(result, focus)[0].blocks
    assert "“Pain” holds the trial back most" in blocks[0].text
    rows = rows_of(blocks)
    assert rows["Sleep"]["Power"] < rows["Pain"]["Power"]
    assert rows["Pain"]["Success if it passes"] == pytest.approx(z_assurance(1.4), abs=analysis.TOLERANCE)
    assert rows["Sleep"]["With no adjustment"] == pytest.approx(z_assurance(1.4), abs=analysis.TOLERANCE)


def test_where_any_will_do_the_table_says_what_success_rests_on():
    result, focus = run(trial(means(normal(1.4, 0.5)), "bonferroni", arms=[LOW]))
    blocks = features.sections(result, focus)[0].blocks
    rows, z = rows_of(blocks), stats.norm.isf(0.0125)
    assert "Success rests most on “High dose”" in blocks[0].text
    assert rows["High dose"]["Success if it fails"] == pytest.approx(z_assurance(0.84, 0.3, z=z), abs=0.0015)
    assert rows["Low dose"]["At the prior means"] == pytest.approx(z_assurance(0.84, z=z), abs=0.0015)
    assert (rows["Low dose"]["Effect at the prior means"], rows["Low dose"]["First level"]) == ("δ = 0.84", 0.0125)


def test_each_method_has_the_size_that_it_would_give_if_it_were_chosen():
    data = means(size={}, **solving(0.8))
    rows = rows_of(supplement("strategies", trial(data, "holm", "all", arms=[LOW])))
    assert list(rows)[:2] == ["Holm (used)", "Bonferroni"]
    for label, method in (("Bonferroni", "bonferroni"), ("Step-down Dunnett", "dunnett-step-down")):
        (row,) = assurance.run(trial(data, method, "all", arms=[LOW])).rows
        assert rows[label]["Subjects in all for 80%"] == f"{row['n']:,}"
    assert rows["Bonferroni"]["Power for success"] < rows["Holm (used)"]["Power for success"]


def test_both_correlations_are_varied_as_the_bivariate_normal_says():
    blocks = supplement("correlations", co_primary(normal(1.2, 0.4), normal(1, 0.4)))
    sampling, prior = 0.18, 0.16
    bounds = (np.array([1.2, 1]) - Z * sampling**0.5) / (sampling + prior) ** 0.5
    for which, part in enumerate((sampling, prior)):
        rho = 0.75 * part / (sampling + prior)
        expected = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(bounds)
        assert rows_of(blocks, which)["0.75"]["Assurance for success"] == pytest.approx(expected, abs=5e-4)


def test_sensitivity_varies_the_priors_of_further_endpoints_and_arms():
    rows = rows_of(supplement("sensitivity", co_primary(second=normal(1, 0.3))))
    assert rows["Sleep: δ"]["Centre +1 SD"] == pytest.approx(z_assurance(1.4) * z_assurance(1.3, 0.3), abs=0.0015)
    _, focus = run(trial(means(1.4), "none", [[2]], arms=[{"name": "Low dose", "share": normal(0.6, 0.2)}]))
    (found,) = insight.sensitivities(focus.model)
    expected = [z_assurance(0.84, 0.56), z_assurance(0.84)]
    assert [found.by_spread[1], found.if_known] == pytest.approx(expected, abs=0.0015)


def test_heterogeneity_of_a_further_endpoint_moves_the_whole_trials_assurance():
    source = {"kind": "trials", "estimates": [1.1, 0.8, 1.3], "ses": [0.3, 0.3, 0.4], "heterogeneity": 0.3}
    result, focus = run(co_primary(second={"source": source}))
    tables_ = [
        x for x in assembly.priors(focus).blocks if isinstance(x, Table) and x.columns[0].label == "Heterogeneity"
    ]
    (used,) = (row for row in tables_[0].rows if "(used)" in row[0])
    assert used[-1] == pytest.approx(result.rows[0]["assurance"], abs=0.001)


def test_the_curves_are_each_hypothesis_s_and_say_whose_effect_they_run_over():
    _, focus = run(co_primary())
    traces = {trace.name: trace for trace in comparison_charts.each_against_size(focus).traces}
    assert list(traces) == ["Pain", "Sleep", "At least one", "Both (success)"]
    assert traces["Sleep"].y == pytest.approx(z_assurance(0.9, n=traces["Sleep"].x / 2), abs=0.005)
    chart = result_charts.over_effect(focus)
    assert chart.x_label.endswith("for “Pain”")
    assert chart.traces[0].y == pytest.approx(z_assurance(chart.traces[0].x) * z_assurance(0.9), abs=0.005)


def test_many_hypotheses_are_spread_over_charts_with_a_style_each():
    further = [endpoint(name, means(2)) for name in ("Sleep", "Mood", "Function")]
    _, focus = run(trial(means(2), "bonferroni", arms=[LOW], endpoints=further))
    drawn = [draw(focus) for name, draw in features.charts(focus).items() if "against size" in name]
    assert [trace.name for chart in drawn for trace in chart.traces[:-2]] == list(
        comparison_charts.outcomes(focus.variant.study).values()
    )[:8]
    assert max(len(chart.traces) for chart in drawn) <= 8


def test_the_protocol_states_a_graph_as_an_analysis_plan_would():
    words = " ".join(protocol(run(TWO_BY_TWO)[1]))
    for part in (
        "or placebo in a 1:1:1 ratio",
        "those two groups alone",
        "“Responders” concerns a binary outcome, in a subgroup of 60% of the subjects",
        "beta(6, 3) prior",
        "family-wise type I error at 5% (two-sided)",
        "2.5% for each of “High dose: Pain” and “Low dose: Pain”, and none for the others",
        "from “High dose: Pain” with weight 1/4 to “Low dose: Pain” and with weight 3/4 to “High dose: Responders”",
        "both “High dose: Pain” and “High dose: Responders”, or for both “Low dose: Pain” and “Low dose: Responders”",
        "is taken as 0.4",
        "effects have a correlation of 0.5",
    ):
        assert part in words


def test_dunnett_s_levels_are_those_of_his_table():
    result, focus = run(trial(means(alpha=0.05), "dunnett-step-down", arms=[LOW, LOW | {"name": "Lowest"}]))
    levels = " ".join(protocol(focus)).split("the nominal levels are ")[1].split("%")[:3]
    found = [stats.norm.isf(float(level.split()[-1]) / 100) for level in levels]
    assert found == pytest.approx([2.06, 1.92, 1.64], abs=0.005)  # Dunnett (1955), table 1a, for infinite df.
    assert "Tamhane AC (1991)" in str(bibliography(result.study))


def test_the_bounds_at_each_level_are_those_of_a_plan_at_that_level():
    result, focus = run(trial(means(interim=LOOKS), arms=[LOW]))
    table = features.sections(result, focus)[-1].blocks[0]
    first_looks = {row[0]: row[3] for row in table.rows if row[1] == "Look 1"}
    spent = {level: 2 * stats.norm.sf(stats.norm.isf(level / 2) / 0.5**0.5) for level in (0.0125, 0.025)}
    assert first_looks == pytest.approx({level: stats.norm.isf(x) for level, x in spent.items()}, abs=1e-3)


def test_scenarios_differ_by_their_strategy_and_their_further_endpoints():
    results = [assurance.run(x) for x in (co_primary(), trial(means(1.4), endpoints=[endpoint("Sleep", means(2))]))]
    shown = [scenario_comparison.ScenarioResult(name, x, 0) for name, x in zip("AB", results, strict=True)]
    (differences,) = (dict(x.entries) for x in scenario_comparison.compare(shown, Meter()) if isinstance(x, Terms))
    assert "For “Sleep”: The calculation assumes that the difference in means is 2 " in differences["B"]
    assert "Holm" in differences["B"]
    assert "For “Pain”" not in differences["B"]


def test_the_command_names_each_hypothesis(tmp_path, capsys):
    path = tmp_path / "study.json"
    path.write_text(json.dumps(co_primary()))
    main(["run", str(path)])
    printed = capsys.readouterr().out
    assert "Significant: Sleep" in printed
    assert "The parameters are those for “Pain”." in printed


def test_four_hypotheses_fit_two_pages_and_names_stay_text():
    name = "=1+1 <b>$x$</b>"
    result, _ = run(TWO_BY_TWO | {"labels": LABELS | {"treatment": name}})
    document = assembly.report(result)
    pages = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(render(document, "pdf"))).pages]
    assert "Appendix\nDesign" in pages[2]
    assert name in pages[0]
    assert b"<b>$x$" not in render(document, "html")
    cells = [x for sheet in openpyxl.load_workbook(io.BytesIO(render(document, "xlsx"))) for row in sheet for x in row]
    assert f"Significant: {name}: Pain" in [cell.value for cell in cells]
    assert not any(cell.data_type == "f" for cell in cells)
    labels = [column.label for column in tables.results_table(result).columns]
    assert "Favourable" not in labels


def test_the_graph_has_a_box_for_each_weight_and_an_arrow_for_each_share():
    chart = graph_chart(assurance.Study.from_dict(TWO_BY_TWO))
    assert chart.rows == ["High dose: Pain", "Low dose: Pain", "High dose: Responders", "Low dose: Responders"]
    assert [trace.label for trace in chart.traces if trace.kind == "box"] == ["1/2 α", "1/2 α", "0", "0"]
    arrows = {(round(x.y[0]), round(x.y[-1])): x.label for x in chart.traces if x.kind == "arrow"}
    assert arrows == {(0, 1): "1/4", (0, 2): "3/4", (1, 0): "1/2", (1, 3): "1/2", (2, 1): "1", (3, 0): "1"}
    assert len(interactive.figure(chart)["layout"]["annotations"]) == 10
    assert slide(chart, "png").startswith(b"\x89PNG")
    assert graph_chart(assurance.Study.from_dict(trial(means(), "hochberg", arms=[LOW]))) is None
