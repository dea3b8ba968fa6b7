"""Shows how the answer moves when each prior is shifted, narrowed or widened."""

from collections.abc import Mapping, Sequence

from assurance.basics import text
from assurance.engine.result import Result
from assurance.engine.supplements import comparisons as analysis
from assurance.engine.supplements import insight
from assurance.engine.supplements.focus import Focus
from assurance.report.document import Block, Chart, Column, Paragraph, Table, Trace
from assurance.report.features.contribution import Supplement
from assurance.report.wording import endpoints, phrases
from assurance.study import comparisons
from assurance.study.study import Study, endpoint_studies

_SCALES = "Priors are moved on the logit scale if their range has two ends, and on the log scale if it has one."
_OF_COMPARISONS = " Every figure is the whole trial's. An arm whose effect is a share moves with the first arm."


def _traces(
    at: Sequence[float], by_symbol: Mapping[str, Sequence[float | None]], present: tuple[float, float]
) -> list[Trace]:
    traces = []
    for style, (symbol, values) in enumerate(by_symbol.items()):
        points = sorted([present, *((x, y) for x, y in zip(at, values, strict=True) if y is not None)])
        traces.append(Trace([x for x, _ in points], [y for _, y in points], "joined", symbol, style))
    return traces


def _names(study: Study, found: insight.Sensitivity) -> tuple[str, str]:
    """Return a label for the parameter whose prior was varied, and a phrase for it."""
    if found.arm is not None:
        return endpoints.arm_effects(study, found.arm)[found.endpoint][:2]
    own = [study, *endpoint_studies(study)][found.endpoint]
    parameter = own.declared.parameters[found.name]
    if not study.comparisons:
        return parameter.symbol, phrases.phrase(own, parameter)
    name = comparisons.endpoint_names(study)[found.endpoint]
    if not study.comparisons.endpoints:
        if found.name not in own.declared.effect_input:
            return parameter.symbol, phrases.phrase(own, parameter)
        name = comparisons.arm_names(study)[0]
    return f"{name}: {parameter.symbol}", f"{phrases.phrase(own, parameter)} for {phrases.named(name)}"


def _verdict(focus: Focus, found: Sequence[insight.Sensitivity], base: float) -> str:
    study = focus.variant.study
    gain, phrase = max(((one.if_known or 0) - base, _names(study, one)[1]) for one in found)
    if gain < (analysis.TOLERANCE if study.comparisons else 0.0005):
        return "No parameter's uncertainty lowers it: fixing any one at its prior mean would not raise it."
    return (
        f"Uncertainty about {phrase} costs most: if it were known to "
        f"equal its prior mean, the {phrases.achieved_measure(study, focus.row)} would be {text.percent(base + gain)}."
    )


def sensitivity(_: Result, focus: Focus) -> list[Block]:
    study, row, found = focus.variant.study, focus.row, insight.sensitivities(focus.model)
    if not found:
        return [Paragraph("No parameter is uncertain.")]
    base, measure = row[phrases.achieved_key(study, row)], phrases.achieved_measure(study, row)
    name, by_symbol = text.capital(measure), {_names(study, one)[0]: one for one in found}
    moved = name + " with this prior's centre moved {} by one SD, or by half its central 68% interval."
    columns = [
        Column("Prior for"),
        Column("Centre −1 SD", moved.format("down"), 3),
        Column("Centre +1 SD", moved.format("up"), 3),
        Column("Half the spread", f"{name} with this prior half as wide.", 3),
        Column("Twice the spread", f"{name} with this prior twice as wide.", 3),
        Column("If known", f"{name} with the parameter fixed at its prior mean.", 3),
    ]
    table = [
        [symbol, one.by_centre[0], one.by_centre[-1], *one.by_spread, one.if_known] for symbol, one in by_symbol.items()
    ]
    centres = _traces(insight.CENTRE_STEPS, {symbol: one.by_centre for symbol, one in by_symbol.items()}, (0, base))
    spreads = _traces(insight.SPREAD_FACTORS, {symbol: one.by_spread for symbol, one in by_symbol.items()}, (1, base))
    present = f"{phrases.with_sample(study, row)}, the {measure} is {phrases.achieved(study, row)}."
    return [
        Paragraph(f"{present} {_verdict(focus, found, base)}"),
        Table(columns, table),
        Paragraph(_SCALES + _OF_COMPARISONS * bool(study.comparisons), "note"),
        Chart("Moving each prior's centre", "Shift, in prior SDs", name, centres, probability_axes="y"),
        Chart("Widening each prior", "Spread, as a multiple of the present one", name, spreads, probability_axes="y"),
    ]


SENSITIVITY = Supplement(
    "sensitivity",
    "Sensitivity to the priors",
    "Assurance as each prior's centre and spread are varied.",
    lambda study: study.has_priors,
    sensitivity,
)
