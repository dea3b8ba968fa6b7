"""Further analyses of one row, each as a section. The page offers those that apply, and reports take those on view."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from assurance.basics import text
from assurance.basics.arrays import Row
from assurance.design.trial import Sizes
from assurance.engine import rows
from assurance.engine.analyses import insight
from assurance.engine.analyses.focus import Focus
from assurance.engine.analyses.simulation import Simulation, simulate
from assurance.engine.result import Result
from assurance.engine.scenario import Scenario
from assurance.engine.trial_model import TrialModel, is_enumerated
from assurance.report.charts import result_charts
from assurance.report.document import Block, Cell, Chart, Column, Guide, Paragraph, Table, Trace
from assurance.report.sections import tables
from assurance.report.wording import phrases
from assurance.study.study import Study, varied

_MOST_SIZES = 12
_KINDS = {
    "relevant": "Beyond the smallest relevant effect",
    "short": "In H1, but short of relevant",
    "h1": "In H1",
    "h0": "In H0 (false positives)",
}


def _with(focus: Focus) -> str:
    return f"With {phrases.sample(focus.scenario.study, focus.row)}"


def effect_and_split(_: Result, focus: Focus) -> list[Block]:
    scenario, model = focus.scenario, focus.model
    places = min(4, phrases.decimals(focus.row["error"]))
    columns = [
        Column("True effect"),
        Column("Prior probability", "The prior probability of such an effect.", 4),
        Column("Part of assurance", "The probability of such an effect and a significant result.", places),
        Column("Success, given it", "The probability of a significant result, given such an effect.", min(3, places)),
    ]
    parts = insight.split(model)
    table: list[list[Cell]] = [
        [_KINDS[p.kind], p.prior, p.assurance, p.assurance / p.prior if p.prior > 2e-3 else None] for p in parts
    ]
    table.append(["All", 1.0, focus.row["assurance"], focus.row["assurance"]])
    sentences = [f"{_with(focus)}, the assurance splits as follows."]
    if scenario.hypothesis.alternative == "two-sided":
        wrong = text.percent(insight.wrong_direction(model))
        sentences.append(
            f"The test is two-sided, and the assurance includes a chance of {wrong} that the result is significant "
            "in favour of control."
        )
    return [result_charts.over_effect(focus), Paragraph(" ".join(sentences)), Table(columns, table)]


def sensitivity(_: Result, focus: Focus) -> list[Block]:
    scenario, base = focus.scenario, focus.row["assurance"]
    parameters, found = scenario.procedure.parameters, insight.sensitivities(focus.model)
    if not found:
        return [Paragraph("No parameter is uncertain.")]
    moved = "Assurance with this prior's centre moved {} by one SD, or by half its central 68% interval."
    columns = [
        Column("Prior for"),
        Column("Centre −1 SD", moved.format("down"), 3),
        Column("Centre +1 SD", moved.format("up"), 3),
        Column("Half the spread", "Assurance with this prior half as wide.", 3),
        Column("Twice the spread", "Assurance with this prior twice as wide.", 3),
        Column("If known", "Assurance with the parameter fixed at its prior mean.", 3),
    ]
    table = [[parameters[s.name].symbol, s.by_centre[0], s.by_centre[-1], *s.by_spread, s.if_known] for s in found]
    gain, name = max(((s.if_known or 0) - base, s.name) for s in found)
    verdict = "No parameter's uncertainty lowers it: fixing any one at its prior mean would not raise it."
    if gain >= 0.0005:
        verdict = (
            f"Uncertainty about {parameters[name].phrase} costs most: if it were known to equal its prior mean, the "
            f"assurance would be {text.percent(base + gain)}."
        )

    def chart(
        title: str,
        label: str,
        at: Sequence[float],
        neutral: float,
        values: Callable[[insight.Sensitivity], list[float | None]],
    ) -> Chart:
        traces = []
        for style, one in enumerate(found):
            points = sorted([(neutral, base), *((x, y) for x, y in zip(at, values(one), strict=True) if y is not None)])
            traces.append(
                Trace([x for x, _ in points], [y for _, y in points], "joined", parameters[one.name].symbol, style)
            )
        return Chart(title, label, "Assurance", traces)

    return [
        Paragraph(f"{_with(focus)}, the assurance is {phrases.chance(base, focus.row['error'])}. {verdict}"),
        Table(columns, table),
        Paragraph(
            "Priors are moved on the logit scale if their range has two ends, and on the log scale if it has one.",
            "note",
        ),
        chart("Moving each prior's centre", "Shift, in prior SDs", insight.CENTRE_STEPS, 0, lambda one: one.by_centre),
        chart(
            "Widening each prior",
            "Spread, as a multiple of the present one",
            insight.SPREAD_FACTORS,
            1,
            lambda one: one.by_spread,
        ),
    ]


def _verdict(model: TrialModel, found: Simulation, key: str, value: float) -> str:
    scenario = model.scenario
    (low, high), (wide_low, wide_high) = found.interval(), found.interval(0.999)
    if low <= value <= high:
        return f"The computed {key} lies inside the simulation's interval."
    gap = (
        f"The computed {key} is {abs(value - found.share):.3f} {'above' if value > found.share else 'below'} that share"
    )
    causes = []
    if not (model.is_enumerated or scenario.test.exact_formula):
        remedy = " (exact power removes it)" if scenario.procedure.enumerable else ""
        causes.append(f"the large-sample normal approximation in the power formula{remedy}")
    if scenario.study.numerics == "pass" and scenario.study.has_priors:
        causes.append("the coarse grid of the PASS numerics")
    if wide_low <= value <= wide_high:
        return f"{gap}, just outside its interval. That may be {text.listed(['chance', *causes], 'or')}."
    explanation = f" The gap comes from {text.listed(causes, 'or')}. Here, trust the simulation." if causes else ""
    return f"{gap}, which chance explains less than one time in a thousand.{explanation}"


def simulation(_: Result, focus: Focus) -> list[Block]:
    scenario, model = focus.scenario, focus.model
    study = scenario.study
    key = "power" if study.is_classical else "assurance"
    found, value = simulate(model), focus.row[key]
    low, high = found.interval()
    verdict = _verdict(model, found, key, value)
    columns = [
        Column(f"Computed {key}", decimals=4),
        Column("Simulated", decimals=4),
        Column("95% interval, lower", decimals=4),
        Column("95% interval, upper", decimals=4),
        Column("Trials", decimals=0),
        Column("Seed", decimals=0),
    ]
    drawing = " Parameters are drawn from the prior for each trial." * study.has_priors
    return [
        Paragraph(f"{_with(focus)}, {found.successes:,} of {found.trials:,} simulated trials succeeded. {verdict}"),
        Table(columns, [[value, found.share, low, high, found.trials, found.seed]]),
        Paragraph(f"{scenario.procedure.simulation}{drawing} No power formula is used.", "note"),
    ]


def _sizes_on_curve(result: Result, focus: Focus) -> list[Sizes]:
    if result.study.solve_for == "effect_size":
        return [focus.model.sizes]
    on_curve = (origin.sizes for origin in result.origins if origin.curve == focus.origin.curve and origin.sizes)
    return list(dict.fromkeys(on_curve))[:_MOST_SIZES]


def _by_method(scenario: Scenario, method: str) -> Scenario:
    return replace(scenario, study=varied(scenario.study, power_method=method, relevant=None))


def _figures(scenario: Scenario, sizes: Sizes) -> Row:
    model = TrialModel(scenario, sizes)
    return rows.figures(scenario, model, model.assurance()(scenario.tolerance))


def _too_large(scenario: Scenario, all_sizes: list[Sizes]) -> list[Block]:
    limit = scenario.study.enumeration.max_n
    note = f"Groups larger than {limit:,}, the size limit for enumeration, have no exact figures."
    return [Paragraph(note, "note")] if any(max(sizes) > limit for sizes in all_sizes) else []


def compare_tests(result: Result, focus: Focus) -> list[Block]:
    exact, tests = _by_method(focus.scenario, "exact"), focus.scenario.procedure.tests
    all_sizes = _sizes_on_curve(result, focus)
    usable = [sizes for sizes in all_sizes if is_enumerated(exact, sizes)]
    found = [[_figures(replace(exact, test=test), sizes) for sizes in usable] for test in tests]
    blocks = _too_large(exact, all_sizes)
    for key, label in (("power", "Exact power"), ("actual_alpha", "Actual alpha")) if usable else ():
        columns = [Column("Test"), *(Column(exact.study.sampling.brief(sizes), decimals=4) for sizes in usable)]
        figures = [[row[key] for row in by_size] for by_size in found]
        blocks.append(Paragraph(f"{label} by test, at each pair of group sizes."))
        blocks.append(Table(columns, [[test.label, *values] for test, values in zip(tests, figures, strict=True)]))
        if None not in figures[0]:
            totals = [exact.study.sampling.total(sizes) for sizes in usable]
            traces = [Trace(totals, figures[i], "joined", test.label, i) for i, test in enumerate(tests)]
            guides = [Guide("y", exact.hypothesis.alpha, "Alpha")] if key == "actual_alpha" else []
            blocks.append(
                Chart(f"{label} of each test", exact.study.sampling.axis, label, traces, guides, whole_x=True)
            )
    return blocks


def compare_methods(result: Result, focus: Focus) -> list[Block]:
    approximate, exact = (_by_method(focus.scenario, method) for method in ("approximate", "exact"))
    key = "assurance" if result.study.has_priors else "power"
    all_sizes, table = _sizes_on_curve(result, focus), list[list[Cell]]()
    for sizes in all_sizes:
        rough, right = (
            _figures(approximate, sizes)[key],
            _figures(exact, sizes) if is_enumerated(exact, sizes) else {},
        )
        gap = rough - right[key] if right else None
        table.append(
            [*sizes, rough, right.get(key), gap, right.get("actual_alpha")][: 5 if result.study.has_priors else 6]
        )
    counts = list(tables.count_columns(result.study.sampling.columns).values())[: len(all_sizes[0])]
    labels = (f"Approximate {key}", f"Exact {key}", "Difference", "Actual alpha")[: len(table[0]) - 2]
    return [Table([*counts, *(Column(label, decimals=5) for label in labels)], table), *_too_large(exact, all_sizes)]


@dataclass(frozen=True)
class Analysis:
    key: str
    heading: str
    help: str
    applies: Callable[[Study], bool]
    blocks: Callable[[Result, Focus], list[Block]]


ANALYSES = (
    Analysis(
        "split",
        "Where the assurance comes from",
        "The prior for the effect under the power curve, and assurance split by the true effect.",
        lambda study: study.has_priors,
        effect_and_split,
    ),
    Analysis(
        "sensitivity",
        "Sensitivity to the priors",
        "Assurance as each prior's centre and spread are varied.",
        lambda study: study.has_priors,
        sensitivity,
    ),
    Analysis(
        "tests",
        "Compare the tests",
        "Exact power and actual alpha of every test.",
        lambda study: study.declared.enumerable and not study.has_priors,
        compare_tests,
    ),
    Analysis(
        "methods",
        "Approximate beside exact",
        "The normal approximation beside binomial enumeration.",
        lambda study: study.declared.enumerable,
        compare_methods,
    ),
    Analysis(
        "simulation",
        "Check by simulation",
        "Simulates trials and applies the real test to each.",
        lambda _: True,
        simulation,
    ),
)
